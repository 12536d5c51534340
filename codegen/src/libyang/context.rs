//! A libyang context that reads no file and prints nothing.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr;
use std::rc::Rc;

use yang2::ffi;

type Texts = RefCell<HashMap<CString, CString>>;

/// One of libyang's error messages.
#[derive(Debug)]
pub struct Refusal {
    pub message: String,
    /// The schema path, with the `uses` and `augment` statements that lead there.
    pub path: String,
}

pub struct Context {
    pub(super) raw: *mut ffi::ly_ctx,
    /// The modules that the import callback serves. libyang holds a pointer to it.
    texts: Rc<Texts>,
}

impl Context {
    pub fn new(options: u32) -> Option<Self> {
        let options = options | ffi::LY_CTX_DISABLE_SEARCHDIRS | ffi::LY_CTX_DISABLE_SEARCHDIR_CWD;
        let mut raw = ptr::null_mut();
        let texts = Rc::<Texts>::default();
        // SAFETY: a null search path is allowed, and `texts` is dropped only after the context.
        // libyang itself guards the plugin tables that contexts share.
        unsafe {
            if quietly(|| ffi::ly_ctx_new(ptr::null(), options as u16, &mut raw)) != ffi::LY_ERR::LY_SUCCESS {
                return None;
            }
            ffi::ly_ctx_set_module_imp_clb(raw, Some(serve), Rc::as_ptr(&texts).cast_mut().cast());
        }
        Some(Self { raw, texts })
    }

    /// Makes a module available under a name that is new. Text that holds NUL is not offered.
    pub fn offer(&mut self, name: &str, text: &str) {
        if let (Ok(name), Ok(text)) = (CString::new(name), CString::new(text)) {
            self.texts.borrow_mut().entry(name).or_insert(text);
        }
    }

    /// Loads and implements an offered module. It lives until a later load fails or the context ends.
    pub(super) fn load(&mut self, name: &str) -> Result<*const ffi::lys_module, Vec<Refusal>> {
        let name = CString::new(name).unwrap_or_default();
        // SAFETY: the context is live, the name is a C string, and revision and features may be null.
        let module = quietly(|| unsafe {
            ffi::ly_ctx_load_module(self.raw, name.as_ptr(), ptr::null(), ptr::null_mut())
        });
        if module.is_null() { Err(self.refusals()) } else { Ok(module) }
    }

    /// Takes the errors that libyang has stored for this thread.
    pub(super) fn refusals(&mut self) -> Vec<Refusal> {
        let mut refusals = Vec::new();
        // SAFETY: the items form a null-terminated list, which is copied before it is freed.
        unsafe {
            let mut next = ffi::ly_err_first(self.raw);
            while let Some(item) = next.as_ref() {
                if item.level == ffi::LY_LOG_LEVEL::LY_LLERR {
                    refusals.push(Refusal { message: string(item.msg), path: string(item.schema_path) });
                }
                next = item.next;
            }
            ffi::ly_err_clean(self.raw, ptr::null_mut());
        }
        refusals
    }

    pub fn print(&self, name: &str) -> Option<String> {
        unsafe extern "C" {
            fn free(pointer: *mut c_void);
        }
        let name = CString::new(name).ok()?;
        let mut printed = ptr::null_mut();
        // SAFETY: the module belongs to the live context. libyang allocates the text with malloc
        // and leaves it to us; it is copied and then freed once.
        unsafe {
            let module = ffi::ly_ctx_get_module_latest(self.raw, name.as_ptr()).as_ref()?;
            let status =
                quietly(|| ffi::lys_print_mem(&mut printed, module, ffi::LYS_OUTFORMAT::LYS_OUT_YANG, 0));
            let text = string(printed);
            free(printed.cast());
            (status == ffi::LY_ERR::LY_SUCCESS).then_some(text)
        }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the context is live, and nothing that points into it outlives `self`.
        quietly(|| unsafe { ffi::ly_ctx_destroy(self.raw) })
    }
}

/// Has libyang store the messages of one call and print none. Its global options are left alone, since
/// the program may use libyang too, and may change them at any time.
pub(super) fn quietly<T>(call: impl FnOnce() -> T) -> T {
    let mut options = ffi::LY_LOSTORE;
    // SAFETY: libyang keeps the pointer for this thread only, until the earlier one is put back. A call
    // into C does not unwind.
    let earlier = unsafe { ffi::ly_temp_log_options(&mut options) };
    let result = call();
    // SAFETY: it is null, or is still owned by whoever set it.
    unsafe { ffi::ly_temp_log_options(earlier) };
    result
}

/// # Safety
/// `text` is null or a C string.
unsafe fn string(text: *const c_char) -> String {
    // SAFETY: as the caller promises.
    if text.is_null() {
        String::new()
    } else {
        unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
    }
}

/// libyang's import callback.
unsafe extern "C" fn serve(
    name: *const c_char,
    _revision: *const c_char,
    _submodule: *const c_char,
    _submodule_revision: *const c_char,
    texts: *mut c_void,
    format: *mut ffi::LYS_INFORMAT::Type,
    text: *mut *const c_char,
    free_text: *mut ffi::ly_module_imp_data_free_clb,
) -> ffi::LY_ERR::Type {
    // SAFETY: libyang passes a C string, the pointer that `Context::new` gave it, and places for the
    // results. An offered text is never moved or dropped before the context.
    unsafe {
        let texts = (*texts.cast::<Texts>()).borrow();
        let Some(found) = texts.get(CStr::from_ptr(name)) else { return ffi::LY_ERR::LY_ENOTFOUND };
        *format = ffi::LYS_INFORMAT::LYS_IN_YANG;
        *text = found.as_ptr();
        *free_text = None;
    }
    ffi::LY_ERR::LY_SUCCESS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_keeps_its_own_log_options_and_they_hide_no_error() {
        // SAFETY: these are plain atomic stores, and no other test depends on them.
        let original = unsafe { ffi::ly_log_options(0) };
        let refuse = || {
            let mut context = Context::new(ffi::LY_CTX_NO_YANGLIBRARY).unwrap();
            context.offer("m", "module m { namespace m; prefix m; uses nothing; }");
            assert!(context.load("m").unwrap_err()[0].message.contains("nothing"));
        };
        std::thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(|| (0..5).for_each(|_| refuse()))));
        // SAFETY: as above.
        assert_eq!(unsafe { ffi::ly_log_options(original) }, 0);
    }
}
