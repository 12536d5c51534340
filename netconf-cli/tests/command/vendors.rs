//! Changes on mocks of vendors' devices, which are in tests/lab/vendors.

use std::io::{BufRead, BufReader};

use netconf_runtime::Dialect;

use crate::{Desk, Ran, SITE, piped, signal};

pub const MOCKS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/lab/vendors");
pub const NEW: &str = "<configuration xmlns='http://yang.juniper.net/junos/conf/root'>\
    <system xmlns='http://yang.juniper.net/junos/conf/system'><host-name>new</host-name></system></configuration>";

/// A mock of one dialect, with its model in `model/`, and in `new.xml` a configuration that it lacks.
pub struct Router {
    pub desk: Desk,
    name: String,
}

impl Router {
    pub fn new(dialect: Dialect) -> Self {
        let router = Self { desk: Desk::new(), name: dialect.to_string() };
        router.desk.shell(&router.line("modules")).exits(0);
        router.desk.write("new.xml", NEW);
        router
    }

    pub fn line(&self, habits: &str) -> String {
        format!("exec python3 -S {MOCKS}/routers.py {} {} {habits}", self.name, self.desk.path("").display())
    }

    fn run(&self, command: &str, habits: &str) -> Ran {
        self.desk.run(format!("{command} --command '{}'", self.line(habits)))
    }

    fn apply(&self, options: &str, habits: &str) -> Ran {
        self.run(&format!("apply -y -p model --allow-unconfirmed new.xml {options}"), habits)
    }

    pub fn has_change(&self, datastore: &str) -> bool {
        std::fs::read_to_string(self.desk.path(format!("{datastore}.xml")))
            .is_ok_and(|it| it.contains(">new<"))
    }

    pub fn needs_saving(&self) -> bool {
        !["junos", "ios-xr"].contains(&&*self.name)
    }
}

#[test]
fn each_habit_of_a_device_gets_its_right_result() {
    Desk::new().shell(&format!("python3 {MOCKS}/cases.py")).exits(0).prints("pass  plain");
}

#[test]
fn each_dialect_is_recognised_rolled_back_changed_and_saved() {
    for dialect in Dialect::ALL {
        let router = Router::new(*dialect);
        assert_eq!(router.run("hello --json", "").exits(0).json()["dialect"], router.name);
        router.apply("--json --verify false", "").exits(1).prints("\"rolled-back\"");
        assert!(!router.has_change("running"), "{dialect}");
        assert!(!router.apply("", "").exits(0).err.contains("warning"), "{dialect}");
        assert!(
            router.has_change("running") && router.has_change("startup") == router.needs_saving(),
            "{dialect}"
        );
        router.apply("", "").exits(0).says("No change is needed.");
    }
}

#[test]
fn the_dialect_can_be_named() {
    let router = Router::new(Dialect::SrOs);
    router.run("hello --dialect IOSXR", "").exits(0).prints("Dialect: ios-xr");
    router.run("hello --dialect ios", "").exits(2).says("junos, ios-xr");
    router.apply("--dialect standard --lock-timeout 0", "").exits(1).says("access unavailable");
    let inventory =
        |name| format!("format: 1\ndevices: [{{name: r, command: '{}', dialect: {name}}}]", router.line(""));
    for (name, code) in [("ios", 2), ("standard", 1), ("sr-os", 0)] {
        router.desk.write("inventory.yaml", inventory(name));
        router.desk.run("apply -y -p model --lock-timeout 0 --inventory inventory.yaml new.xml").exits(code);
    }
}

#[test]
fn a_change_that_the_device_has_undone_is_not_called_committed() {
    for dialect in [Dialect::Standard, Dialect::Junos] {
        let router = Router::new(dialect);
        router.apply("--json", "undoes-trial").exits(1).prints("\"rolled-back\"").says("as it was before");
        assert!(!router.has_change("running"));
    }
}

#[test]
fn a_change_that_is_not_saved_says_so_and_the_next_run_saves_it() {
    let router = Router::new(Dialect::Standard);
    router.apply("--json", "fails=copy-config").exits(1).prints("\"committed\"").says("reboot");
    router.run("plan -p model new.xml", "").exits(0).says("not saved");
    assert!(
        !router.apply("", "fails=copy-config").exits(1).says("reboot").err.contains("No change is needed")
    );
    router.apply("", "").exits(0);
    assert!(router.has_change("startup"));

    Router::new(Dialect::Standard).apply("--no-save", "").exits(0).says("reboot");
    Router::new(Dialect::IosXe).apply("", "refuses=save-config").exits(0).says("reboot");
    Router::new(Dialect::IosXe).apply("", "save-result=Not-saved").exits(1).says("Not-saved");
    Router::new(Dialect::NxOs).run("edit new.xml", "").exits(0).says("reboot");
}

#[test]
fn a_comment_goes_where_the_device_keeps_it_or_is_warned_of() {
    const COMMENT: &str = "--comment 'ticket <12> & more'";
    for (dialect, file) in
        [(Dialect::Junos, "history.json"), (Dialect::SrOs, "comment"), (Dialect::Huawei, "comment")]
    {
        for command in ["apply -y -p model", "edit"] {
            let router = Router::new(dialect);
            assert!(
                !router.run(&format!("{command} new.xml {COMMENT}"), "").exits(0).err.contains("comment")
            );
            assert!(router.desk.read(file).contains("ticket <12> & more") && router.has_change("running"));
        }
    }
    let long = format!("--comment {}", "é".repeat(300));
    Router::new(Dialect::Junos).apply(&long, "").exits(0).says("cut to 512 bytes");
    let taken = "comment={urn:ietf:params:xml:ns:netconf:base:1.0}comment";
    assert!(!Router::new(Dialect::IosXr).apply(COMMENT, taken).exits(0).err.contains("comment"));
    for dialect in [Dialect::IosXr, Dialect::Standard] {
        let router = Router::new(dialect);
        assert_eq!(router.apply(COMMENT, "").exits(0).err.matches("no comment").count(), 1);
        assert!(router.has_change("running"));
    }
}

#[test]
fn junos_neither_confirms_nor_trusts_the_trial_of_another_session() {
    let router = Router::new(Dialect::Junos);
    router.desk.write(
        "edit.xml",
        format!("<edit-config><target><candidate/></target><config>{NEW}</config></edit-config>"),
    );
    router.desk.write("trial.xml", "<commit><confirmed/><confirm-timeout>600</confirm-timeout></commit>");
    router.run("rpc edit.xml", "").exits(0);
    router.run("rpc trial.xml", "").exits(0);
    let only = "--only /configuration/system/host-name";
    router.run(&format!("plan --check -p model new.xml {only}"), "").exits(1).says("on trial");
    for command in [&format!("apply -y -p model {only}"), "apply -y -p model", "edit"] {
        assert!(
            !router
                .run(&format!("{command} new.xml"), "")
                .exits(1)
                .says("on trial")
                .err
                .contains("is needed")
        );
    }
    router.desk.shell(&router.line("expire")).exits(0);
    assert!(!router.has_change("running"));
    router.apply("", "refuses=get-commit-information").exits(0).says("whether another commit is on trial");
}

#[test]
fn junos_that_cannot_load_its_history_is_left_to_its_timer() {
    let router = Router::new(Dialect::Junos);
    router.apply("--json --verify false", "refuses=load-configuration").exits(1).prints("\"reverting\"");
    router.desk.shell(&router.line("expire")).exits(0);
    assert!(!router.has_change("running"));
}

#[test]
fn junos_takes_text_and_its_own_comparison_is_the_plan() {
    for (file, text) in
        [("change.set", "set system host-name new\r\n"), ("change", "system { host-name new; }\n")]
    {
        let router = Router::new(Dialect::Junos);
        router.desk.write(file, text);
        let plan = router.run(&format!("plan --check {file}"), "").exits(1);
        assert_eq!(plan.out, "[edit system]\n-  host-name old;\n+  host-name new;\n");
        router.run(&format!("apply -y --verify false {file}"), "").exits(1).says("rolled back");
        assert!(!router.has_change("running") && !router.has_change("candidate"));
        router.run(&format!("apply -y {file}"), "").exits(0);
        assert!(router.has_change("running"));
        router.run(&format!("apply {file}"), "").exits(0).says("No change is needed.");
    }
    // Junos loads the lines that it can, and says ok beside the error.
    let router = Router::new(Dialect::Junos);
    router.desk.write("typo.set", "set system host-name new\nset system locaton here\n");
    router.run("apply -y typo.set", "").exits(1).says("locaton");
    assert!(!router.has_change("running") && !router.has_change("candidate"));
    router.desk.write("cut.set", "delete system");
    router.run("apply -y cut.set", "").exits(2).says("cut short");
    router.run("apply -y typo.set --dialect standard", "").exits(2).says("no configuration as text");
}

#[test]
fn a_private_candidate_leaves_the_changes_of_others_alone_and_discard_drops_them() {
    let router = Router::new(Dialect::Junos);
    router.desk.write("other.xml", NEW.replace("new", "other"));
    router.run("edit --no-commit other.xml", "").exits(0);
    router.apply("", "").exits(1).says("netconf discard");
    router.run("apply -y -p model new.xml --private", "").exits(1).says("--allow-unconfirmed");
    router.apply("--private --json --verify false", "").exits(1).prints("\"rolled-back\"");
    router.apply("--private", "").exits(0);
    assert!(router.has_change("running") && router.desk.read("candidate.xml").contains("other"));
    router.run("discard", "").exits(0);
    assert!(!router.desk.path("candidate.xml").exists());

    // A release of SR OS that has none gives the shared one.
    let router = Router::new(Dialect::SrOs);
    router.run("edit --no-commit new.xml", "").exits(0);
    router.run("edit --private new.xml", "").exits(2).says("not a private one");
    router.apply("--private", "private_candidate").exits(0);
    assert!(router.desk.read("requests.log").matches("<lock").next().is_none());
    Router::new(Dialect::Standard).apply("--private", "").exits(0).says("no private candidate");
    Router::new(Dialect::Huawei).run("edit --no-commit new.xml", "").exits(2).says("ends with its session");
}

#[test]
fn a_device_without_locks_needs_the_option_which_passes_no_holder() {
    let router = Router::new(Dialect::Standard);
    router.apply("", "fails=lock").exits(1).says("--no-lock");
    router.apply("--no-lock --lock-timeout 0", "held=candidate").exits(1).says("--lock-timeout");
    assert!(!router.has_change("running"));
    router.desk.write("other.xml", NEW.replace("new", "other"));
    router.run("edit --no-commit other.xml", "").exits(0);
    router.apply("--no-lock", "fails=lock").exits(1).says("netconf discard");
    router.run("discard", "").exits(0);
    router.apply("--no-lock", "fails=lock").exits(0);
}

#[test]
fn a_lock_on_running_stops_a_change_only_if_another_holds_it() {
    let router = Router::new(Dialect::Standard);
    // The mock's session is 41.
    for words in ["in_use_by_another_session", "locked_by_session_18_since_17:41:56"] {
        router.apply("--lock-timeout 0", &format!("running-is={words}")).exits(1);
    }
    router.apply("--no-save", "running-is=locked_by_session_41").exits(0);
    router.apply("--no-save", "").exits(0).says("not saved");
    // With no holder named and nothing to edit, it may be another's trial.
    let ran = router.apply("", "running-is=busy").exits(0).says("on trial");
    assert!(!ran.err.contains("No change is needed") && !router.has_change("startup"));
}

#[test]
fn an_edit_that_is_ignored_or_half_committed_is_reported_as_that() {
    Router::new(Dialect::Standard).apply("", "ignores-edits").exits(0).says("reads as before");
    Router::new(Dialect::Standard).apply("--json", "commits-half").exits(3).prints("\"unknown\"");
    Router::new(Dialect::Junos).apply("--json", "ignores-edits").exits(1).prints("\"not-applied\"");
    Router::new(Dialect::Junos).apply("", "ignores-edits=system_is_protected").exits(1).says("is protected");
}

#[test]
fn an_interrupt_reports_what_became_of_its_rollback() {
    for (habits, code, outcome) in [("", 130, "rolled-back"), ("fails=cancel-commit", 3, "unknown")] {
        let router = Router::new(Dialect::Standard);
        let mut apply = router.desk.spawn(&format!(
            "exec netconf apply -qy --json -p model new.xml --verify 'echo on trial; exec sleep 60' --command '{}'",
            router.line(habits)
        ));
        BufReader::new(apply.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        signal(&apply, "TERM");
        assert_eq!(Ran::of(apply).exits(code).json()["devices"][0]["outcome"], outcome);
    }
}

#[test]
fn netopeer2_is_told_what_a_choice_or_a_when_removes() {
    for (before, intended, after) in [
        ("<wire>a</wire>", "{radio: b}", "<radio>b</radio>"),
        ("", "{address: x}", "<address>x</address>"),
        ("<mode>b</mode><b-opts><x>x</x></b-opts>", "{mode: a}", "<mode>a</mode>"),
        ("<mode>b</mode>", "{wire: a}", "<wire>a</wire>"),
    ] {
        let desk = Desk::new();
        desk.write("running", before);
        desk.write("box.yaml", format!("box: {intended}\n...\n"));
        desk.run(format!("apply -y -p {MOCKS} box.yaml --command 'python3 {MOCKS}/netopeer2.py running'"))
            .exits(0);
        assert_eq!(desk.read("running"), after);
    }
}

#[test]
fn the_dialect_of_netopeer2_changes_nothing_else() {
    let desk = Desk::new();
    desk.run(format!("apply -y {SITE} {} --dialect netopeer2 ports.xml", piped(""))).exits(0);
    desk.run(format!("plan --check {SITE} {} ports.xml", piped(""))).exits(0);
}
