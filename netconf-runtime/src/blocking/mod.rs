//! The client for programs without tokio: write `.wait()` wherever the manual says `.await`.
//!
//! ```no_run
//! # fn read(transport: netconf_runtime::transport::Stream) -> Result<(), netconf_runtime::Error> {
//! use netconf_runtime::blocking::Wait;
//! use netconf_runtime::{Datastore::Running, Filter, Session};
//!
//! let device = Session::over(transport).wait()?;
//! println!("{}", *device.get_config(Running, Filter::all()).wait()?);
//! device.close().wait()
//! # }
//! ```
//!
//! One background thread drives all such sessions, so keepalives, notifications and the rollback of a
//! dropped transaction go on between calls.

use std::pin::pin;
use std::sync::{Arc, LazyLock};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};

use tokio::runtime::{Builder, Handle};

/// Blocks on anything that can be awaited.
pub trait Wait: IntoFuture + Sized {
    /// Blocks this thread until the result is there.
    ///
    /// # Panics
    ///
    /// On first use, if the system refuses to start a thread.
    fn wait(self) -> Self::Output {
        let _context = BACKGROUND.enter();
        // Tokio's own `block_on` panics on a thread that is inside a runtime.
        let mut future = pin!(tokio::task::unconstrained(self.into_future()));
        let waker = Waker::from(Arc::new(Unpark(thread::current())));
        loop {
            match future.as_mut().poll(&mut Context::from_waker(&waker)) {
                Poll::Ready(output) => return output,
                Poll::Pending => thread::park(),
            }
        }
    }
}

impl<F: IntoFuture> Wait for F {}

static BACKGROUND: LazyLock<Handle> = LazyLock::new(|| {
    let runtime = Builder::new_current_thread().enable_all().build().expect("the system gives a runtime");
    let handle = runtime.handle().clone();
    let drive = move || runtime.block_on(std::future::pending::<()>());
    thread::Builder::new().name("netconf".into()).spawn(drive).expect("the system gives a thread");
    handle
});

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}
