//! The cache of loaded models.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::PathBuf;

use crate::{Desk, Ran};

const MTU: &str = r#"{"m:mtu": 200}"#;

impl Desk {
    /// With a module that gives a warning, and whose leaf goes up to `most`.
    fn with_range(self, most: u16) -> Self {
        let body = format!(r#"description "\.";  leaf mtu {{ type uint16 {{ range 1..{most}; }} }}"#);
        self.module("m", "urn:m", &body);
        self.write("mtu.json", MTU);
        self
    }

    fn validate_cached(&self, model: &str) -> Ran {
        self.shell(&format!("XDG_CACHE_HOME=$PWD/cache netconf validate {model} mtu.json"))
    }

    /// Each with its inode, which changes if it is written again.
    fn entries(&self) -> Vec<(PathBuf, u64)> {
        let files = fs::read_dir(self.path("cache/netconf")).unwrap().map(|file| file.unwrap());
        let mut files: Vec<_> = files.map(|file| (file.path(), file.metadata().unwrap().ino())).collect();
        files.sort();
        files
    }
}

#[test]
fn second_run_reads_the_entry_and_warns_the_same() {
    let desk = Desk::new().with_range(300);
    let first = desk.validate_cached("-p own").exits(0).says("own/m.yang:2: illegal escape");
    let entries = desk.entries();
    assert_eq!(desk.validate_cached("-p own").exits(0).err, first.err);
    desk.shell("mv own moved").exits(0);
    assert_eq!(desk.validate_cached("-p moved").exits(0).err, first.err.replace("own/", "moved/"));
    assert_eq!((desk.entries(), entries.len()), (entries.clone(), 1));
    let mode = |path| fs::metadata(path).unwrap().mode() & 0o777;
    assert_eq!([mode(desk.path("cache/netconf")), mode(entries[0].0.clone())], [0o700, 0o600]);
}

#[test]
fn warning_that_names_its_folder_follows_a_move() {
    let desk = Desk::new().with_range(300);
    desk.module("n", "urn:n", "import lost { prefix l; }");
    desk.validate_cached("-p own").says("searched own");
    desk.shell("mv own moved").exits(0);
    desk.validate_cached("-p moved").says("searched moved");
}

#[test]
fn edit_that_keeps_size_and_time_is_noticed() {
    let desk = Desk::new().with_range(300);
    desk.validate_cached("-p own").exits(0);
    desk.shell("cp -p own/m.yang before").exits(0);
    let desk = desk.with_range(100);
    desk.shell("touch -r before own/m.yang").exits(0);
    desk.validate_cached("-p own").exits(1).says("200 is outside 1..100");
}

#[test]
fn module_that_appears_is_noticed() {
    let desk = Desk::new().with_range(300);
    desk.validate_cached("-p own -m m").exits(0);
    desk.write("own/below/newer.yang", "module m { namespace urn:m; prefix m; revision 2030-01-01; }");
    desk.validate_cached("-p own -m m").exits(1);
}

#[test]
fn options_and_the_devices_record_count() {
    let desk = Desk::new().with_range(300);
    desk.module("m", "urn:m", "feature jumbo; leaf mtu { if-feature jumbo; type uint16; }");
    desk.validate_cached("-p own").exits(0);
    desk.validate_cached("-p own --features m:").exits(1);
    for (features, code) in [("jumbo", 0), ("other", 1)] {
        desk.write("own/device-modules.txt", format!("format 1\nmodule m features={features}\n"));
        desk.validate_cached("-p own").exits(code);
    }
}

#[test]
fn another_build_has_entries_of_its_own() {
    let desk = Desk::new().with_range(300);
    desk.validate_cached("-p own").exits(0);
    let line = "cp $(command -v netconf) other && XDG_CACHE_HOME=$PWD/cache ./other validate -p own mtu.json";
    desk.shell(line).exits(0);
    assert_eq!(desk.entries().len(), 2);
}

#[test]
fn damaged_entry_is_replaced() {
    let desk = Desk::new().with_range(100);
    let first = desk.validate_cached("-p own").exits(1);
    let entry = desk.entries().remove(0).0;
    let whole = fs::read(&entry).unwrap();
    let flipped = |at: usize| [&whole[..at], &[whole[at] ^ 2], &whole[at + 1..]].concat();
    let find = |text: &[u8]| whole.windows(text.len()).position(|it| it == text).unwrap();
    let flips = [find(b"100\n"), find(b"illegal"), whole.len() - 36, whole.len() - 1].map(flipped);
    let cuts = [0, 20, whole.len() - 1].map(|length| whole[..length].to_vec());
    for damaged in flips.into_iter().chain(cuts) {
        fs::write(&entry, damaged).unwrap();
        assert_eq!(desk.validate_cached("-p own").exits(1).err, first.err);
        assert_eq!(fs::read(&entry).unwrap(), whole);
    }
}

#[test]
fn entry_that_another_user_could_have_written_is_replaced() {
    let desk = Desk::new().with_range(300);
    desk.validate_cached("-p own").exits(0);
    let entry = desk.entries().remove(0).0;
    fs::set_permissions(&entry, fs::Permissions::from_mode(0o666)).unwrap();
    desk.validate_cached("-p own").exits(0);
    assert_eq!(fs::metadata(entry).unwrap().mode() & 0o777, 0o600);
}

#[test]
fn commands_may_run_at_once() {
    let desk = Desk::new().with_range(300);
    let line = "XDG_CACHE_HOME=$PWD/cache netconf validate -p own mtu.json";
    let running: Vec<_> = (0..6).map(|_| desk.spawn(line)).collect();
    running.into_iter().for_each(|child| drop(Ran::of(child).exits(0)));
    assert_eq!(desk.entries().len(), 1);
}

#[test]
fn oldest_entries_go_when_there_are_too_many_or_too_large() {
    let desk = Desk::new().with_range(300);
    (0..120).for_each(|number| desk.write(&format!("cache/netconf/{number}.table"), ""));
    desk.write("cache/netconf/notes.txt", "not an entry");
    desk.shell("touch -t 200001010000 cache/netconf/*").exits(0);
    fs::File::create(desk.path("cache/netconf/huge.table")).unwrap().set_len(300 << 20).unwrap();
    desk.validate_cached("-p own").exits(0);
    let left = desk.entries();
    let has = |name: &str| left.iter().any(|(path, _)| path.ends_with(name));
    assert_eq!((left.len(), has("notes.txt"), has("huge.table")), (101, true, false));
    assert!(left.iter().any(|(path, _)| path.file_stem().unwrap().len() == 64));
}

#[test]
fn folder_that_cannot_be_written_changes_nothing() {
    let desk = Desk::new().with_range(300);
    let usual = desk.run("validate -p own mtu.json").exits(0);
    desk.write("cache", "a file is in the way");
    assert_eq!(desk.validate_cached("-p own").exits(0).err, usual.err);
}

#[test]
fn without_the_variable_it_is_in_the_home_folder() {
    let desk = Desk::new().with_range(300);
    desk.shell("XDG_CACHE_HOME=relative HOME=$PWD netconf validate -p own mtu.json").exits(0);
    let usual = if cfg!(target_os = "macos") { "Library/Caches/netconf" } else { ".cache/netconf" };
    assert!(desk.path(usual).is_dir() && !desk.path("relative").exists());
}
