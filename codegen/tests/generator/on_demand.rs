//! Which types a program gets, and what a later build does again. tests/suite runs such programs.

use std::fs;
use std::path::PathBuf;
use std::time::SystemTime;

use netconf_codegen::{Builder, configure};
use tempfile::TempDir;

const MODULE: &str = r#"module m {
  yang-version 1.1; namespace "urn:m"; prefix m;
  typedef vlan { type uint16; }
  typedef level { type enumeration { enum low; } }
  identity red;
  container system { container clock { description "The time of day."; container zone; } container interface; }
  container bridge { container port { container tagging { leaf id { type vlan; } } } container interface; }
  leaf level { type level; }
  rpc reset;
}"#;

struct Package(TempDir);

impl Package {
    fn new(program: &str) -> Self {
        let package = Self(tempfile::tempdir().unwrap());
        package.write("yang/m.yang", MODULE);
        package.write("src/main.rs", program);
        package
    }

    fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    fn write(&self, file: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        fs::write(self.path(file), content).unwrap();
    }

    fn builder(&self) -> Builder {
        configure().all_modules_in(self.path("yang")).on_demand_in(self.path("src")).out_dir(self.path("out"))
    }

    fn generate(&self, builder: Builder) -> String {
        builder.generate().unwrap();
        fs::read_to_string(self.path("out/model.rs")).unwrap()
    }

    /// The structs of the data, other than `Root`.
    fn structs_with(&self, builder: Builder) -> Vec<String> {
        let source = self.generate(builder);
        let names = source.split("pub struct ").skip(2).filter_map(|rest| rest.split_once(" {"));
        names.map(|(name, _)| name.to_owned()).filter(|name| !name.contains('<')).collect()
    }

    fn structs(&self) -> Vec<String> {
        self.structs_with(self.builder())
    }

    fn modified(&self, file: &str) -> SystemTime {
        fs::metadata(self.path(file)).unwrap().modified().unwrap()
    }
}

#[test]
fn a_name_counts_only_where_its_parent_has_a_type() {
    assert_eq!(
        Package::new("root().system().interface(); zone; tagging; reset").structs(),
        ["System", "Interface"]
    );
    assert_eq!(Package::new("rpc::Reset").structs(), ["Reset"]);
}

#[test]
fn the_children_of_a_named_node_are_there_with_their_docs() {
    let package = Package::new("system");
    let source = package.generate(package.builder());
    for item in ["pub clock:", "pub fn clock(", "pub type Clock"] {
        let (before, _) = source.split_once(item).expect(item);
        assert!(before.rsplit("#[doc").next().unwrap().contains("The time of day."), "{item}");
    }
    assert!(!source.contains("zone"));
}

#[test]
fn a_type_name_that_only_one_type_has_brings_its_ancestors() {
    assert_eq!(Package::new("fn f(_: Tagging) {}").structs(), ["Bridge", "Port", "Tagging"]);
    assert!(Package::new("use other::Tagging; fn f(_: Tagging) {}").structs().is_empty());
}

#[test]
fn identities_and_typedefs_come_when_they_are_named() {
    for (program, item) in [("identity::m::RED", "pub const RED"), ("typedef::m::Level", "pub enum Level")] {
        let (naming, silent) = (Package::new(program), Package::new(""));
        assert!(naming.generate(naming.builder()).contains(item));
        assert!(!silent.generate(silent.builder()).contains(item));
    }
}

#[test]
fn options_bring_the_types_that_they_need() {
    let package = Package::new("system");
    let with = |option: fn(Builder) -> Builder| package.structs_with(option(package.builder()));
    assert_eq!(with(|it| it.select("/bridge/port")), ["System", "Bridge", "Port", "Tagging"]);
    assert_eq!(with(|it| it.map_typedef("m:vlan", "crate::Vlan")), ["System", "Bridge", "Port", "Tagging"]);
    assert_eq!(with(|it| it.derive("/system", "serde::Serialize")), ["System", "Clock", "Zone", "Interface"]);
    assert_eq!(with(|it| it.derive("/", "Eq, Hash").type_attribute("/", "#[must_use]")), ["System"]);
    assert_eq!(with(|it| it.rename("/system", "host").rename("/bridge", "system")), ["System"]);

    let whole = configure().all_modules_in(package.path("yang"));
    assert_eq!(package.builder().select("/bridge").to_table().unwrap(), whole.to_table().unwrap());
}

#[test]
fn code_is_found_wherever_the_compiler_finds_it() {
    let program = r#"#[path = "../extra/a.rs"] mod a; #[doc = include_str!("../README.md")] struct S;"#;
    let package = Package::new(program);
    package.write("extra/a.rs", "mod b; system");
    package.write("extra/b.rs", b"\xEF\xBB\xBFclock\r\n// caf\xE9\r\n");
    package.write("README.md", "Mind the interface.\n```\nzone\n```\n");
    #[cfg(unix)]
    std::os::unix::fs::symlink(".", package.path("src/loop")).unwrap();
    assert_eq!(package.structs(), ["System", "Clock", "Zone"]);
}

#[test]
fn a_build_script_and_generated_files_are_no_code_of_the_program() {
    let package = Package::new("system");
    for file in ["build.rs", "target/debug/x.rs", "Cargo.toml"] {
        package.write(file, "bridge");
    }
    package.builder().generate_source(package.path("src/model.rs")).unwrap();
    assert_eq!(package.structs_with(package.builder().on_demand_in(package.path(""))), ["System"]);
}

#[test]
fn a_folder_that_is_not_there_is_a_warning() {
    let package = Package::new("");
    let warnings = package.builder().on_demand_in("absent").to_source().unwrap().warnings;
    assert_eq!(warnings[0].to_string(), r#"on_demand_in("absent"): there is no such folder or file"#);
}

#[test]
fn an_edit_that_names_nothing_new_touches_nothing() {
    let package = Package::new("system");
    package.structs();
    let before = package.modified("out/model.rs");
    package.write("src/main.rs", "let more = system; zone");
    assert_eq!(package.structs(), ["System"]);
    assert_eq!(package.modified("out/model.rs"), before);
}

#[test]
fn a_later_build_gives_what_a_first_one_would() {
    let package = Package::new("system");
    package.structs();
    let spoil = |file: &str| package.write(file, &fs::read(package.path(file)).unwrap()[..20]);
    let changes: [&dyn Fn(); 8] = [
        &|| package.write("src/more.rs", "clock"),
        &|| package.write("yang/m.yang", MODULE.replace("zone", "area")),
        &|| package.write("yang/n.yang", "module n { namespace urn:n; prefix n; container clock; }"),
        &|| fs::remove_file(package.path("yang/n.yang")).unwrap(),
        &|| spoil("out/model.outline"),
        &|| spoil("out/model.table"),
        &|| spoil("out/model.rs"),
        &|| spoil("out/model.receipt"),
    ];
    for (number, change) in changes.into_iter().enumerate() {
        change();
        package.builder().generate().unwrap();
        let first = format!("first-{number}");
        package.builder().out_dir(package.path(&first)).generate().unwrap();
        for file in ["model.rs", "model.table"] {
            let [later, first] =
                ["out", &first].map(|folder| fs::read(package.path(folder).join(file)).unwrap());
            assert!(later == first, "{file} after change {number}");
        }
    }
    assert!(!package.generate(package.builder().docs(false)).contains("The time of day."));
}
