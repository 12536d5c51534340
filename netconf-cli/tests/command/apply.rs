//! `plan` and `apply`.

use std::io::{BufRead, BufReader, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use netconf_runtime::{Tree, xml};
use netconf_server::Refusal;

use crate::site::Site;
use crate::{Desk, NETCONF, PORTS, Ran, SITE, piped, signal};

#[test]
fn fifty_devices_of_which_one_refuses() {
    let refuses = Arc::new(AtomicBool::new(true));
    let site = Site::new(50, |number, builder| {
        let refuses = refuses.clone();
        builder.on_commit(move |_| match number == 37 && refuses.load(Ordering::Relaxed) {
            true => Err(Refusal::failed("the line card is gone")),
            false => Ok(()),
        })
    });
    let plan = site.run("plan --check").exits(1).says("50 to change");
    assert_eq!(plan.out.matches("+ /ports/port[name='eth0']/mtu: 9000").count(), 1);

    site.run("apply --yes").exits(1).says("error: r37: ").says("the line card is gone");
    assert_eq!(site.changed(), [0; 0]);

    let report = site.run("apply --yes --best-effort --json").exits(1).json();
    assert_eq!(site.changed(), (0..50).filter(|number| *number != 37).collect::<Vec<_>>());
    assert_eq!(
        [&report["devices"][36]["outcome"], &report["devices"][37]["outcome"]],
        ["committed", "not-applied"]
    );

    refuses.store(false, Ordering::Relaxed);
    // Logins take most of the time, so the rest is shown on the last 13.
    let inventory = site.desk.read("inventory.yaml");
    let lines: Vec<_> = inventory.split_inclusive('\n').collect();
    site.desk.write("inventory.yaml", lines[..3].concat() + &lines[3 + 37..].concat());
    site.run("apply --yes").exits(0).says("1 to change, 12 as intended");
    assert_eq!(site.changed().len(), 50);
    assert_eq!(site.run("plan --check").exits(0).out, "");
}

#[test]
fn a_device_that_cannot_be_reached_stops_all_unless_it_is_best_effort() {
    let site = Site::new(2, |_, builder| builder);
    site.desk
        .write("inventory.yaml", site.desk.read("inventory.yaml") + "  - {name: down, command: 'false'}\n");
    site.run("apply --yes").exits(2).says("error: down: ");
    assert_eq!(site.changed(), [0; 0]);
    site.run("apply --yes --best-effort").exits(1);
    assert_eq!(site.changed(), [0, 1]);
}

#[test]
fn it_asks_and_stops_if_a_device_changed_meanwhile() {
    let site = Site::new(2, |_, builder| builder);
    site.run("apply").exits(2).says("--yes");
    site.desk.shell(&format!("echo no | {}", Site::line("apply"))).exits(1);

    let mut apply = site.desk.spawn(&Site::line("apply"));
    BufReader::new(apply.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    let other = xml::tree_from_slice(
        site.schema,
        b"<ports xmlns='urn:example:site'><port><name>x</name></port></ports>",
    )
    .unwrap();
    site.runtime.block_on(async {
        site.servers[1].connect().await.unwrap().transaction().edit(&other).commit().await.unwrap()
    });
    apply.stdin.as_mut().unwrap().write_all(b"yes\n").unwrap();
    Ran::of(apply).exits(1).says("error: r1: ").says("port[name='x']");
    assert_eq!(
        [site.servers[0].running_tree(), site.servers[1].running_tree()],
        [Tree::new(site.schema), other]
    );
}

#[test]
fn an_interrupt_or_a_failed_verification_rolls_back() {
    let site = Site::new(2, |_, builder| builder);
    for mode in ["", "--best-effort"] {
        let mut apply = site
            .desk
            .spawn(&Site::line(&format!("apply -qy {mode} --verify 'echo on trial; exec sleep 60'")));
        BufReader::new(apply.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        assert!(!site.changed().is_empty());
        signal(&apply, "INT");
        Ran::of(apply).exits(130);
        assert_eq!(site.changed(), [0; 0]);
    }
    site.run("apply -y --verify 'test $NETCONF_DEVICE = r0'").exits(1).says("error: r1: ");
    assert_eq!(site.changed(), [0; 0]);
}

#[test]
fn a_device_without_confirmed_commit_needs_to_be_allowed() {
    let site = Site::new(2, |number, builder| builder.candidate(number == 0).writable_running(true));
    for options in ["", "--allow-unconfirmed"] {
        site.run(&format!("apply -y {options}")).exits(1).says("error: r1: ").says("--allow-unconfirmed");
        assert_eq!(site.changed(), [0; 0]);
    }
    site.run("apply -y --best-effort --allow-unconfirmed --verify false").exits(1);
    assert_eq!(site.changed(), [0; 0]);
    site.run("apply -y --best-effort").exits(1);
    assert_eq!(site.changed(), [0]);
    site.run("apply -y --allow-unconfirmed").exits(0);
    assert_eq!(site.changed(), [0, 1]);
}

/// A device whose connection is cut by the first message that matches.
fn cut_at(pattern: &str) -> String {
    format!("sed -u '/{pattern}/Q' | netconf serve {SITE} --admin me --stdio me")
}

#[test]
fn a_lost_answer_to_a_change_exits_with_3() {
    let desk = Desk::new();
    desk.write("call.xml", "<commit/>");
    for (command, pattern, code) in [
        ("edit ports.xml", "<commit", 3),
        ("edit ports.xml --target running", "<edit-config", 3),
        ("rpc call.xml", "<commit", 3),
        // Running cannot have changed yet.
        ("edit ports.xml", "<edit-config", 2),
        ("get", "<get", 2),
    ] {
        desk.run(format!("{command} --command \"{}\"", cut_at(pattern))).exits(code).says("lost");
    }
}

#[test]
fn a_lost_confirmation_exits_with_3_and_names_the_device() {
    let site = Site::new(1, |_, builder| builder);
    let cut = cut_at("<commit[^>]*\\/>");
    let inventory = site.desk.read("inventory.yaml");
    site.desk.write("inventory.yaml", format!("{inventory}  - name: cut\n    command: {cut}\n"));
    let report = site.run("apply -y --json").exits(3).says("error: cut: ").json();
    assert_eq!(
        [&report["devices"][0]["outcome"], &report["devices"][1]["outcome"]],
        ["committed", "unknown"]
    );
    assert_eq!(site.changed(), [0]);
}

#[test]
fn an_inventory_of_format_1_is_read() {
    let site = Site::new(1, |_, builder| builder);
    let sample = include_str!("../samples/inventory-1.yaml")
        .replace("PORT", &site.ports[0].to_string())
        .replace("NETCONF", NETCONF);
    site.desk.write("piped.yaml", "users: {user: [{name: ada}]}");
    site.desk.write("inventory.yaml", &sample);
    site.run("apply -y").exits(0).prints("# piped\n+ /users/user[name='ada']");
    assert_eq!(site.changed(), [0]);
    for (from, to, cause) in [
        ("format: 1", "format: 2", "needs a newer"),
        ("identity", "identiy", "inventory.yaml:4:"),
        ("name: piped", "host: x", "device 2"),
    ] {
        site.desk.write("inventory.yaml", sample.replace(from, to));
        site.run("plan").exits(2).says(cause);
    }
}

#[test]
fn a_second_run_changes_nothing_in_any_mode_of_defaults() {
    for mode in ["explicit", "trim", "report-all"] {
        let (desk, device) = (Desk::new(), piped(&format!("--with-defaults {mode}")));
        desk.write("ports.xml", PORTS.replace("<mtu>9000</mtu>", ""));
        desk.run(format!("apply -y {SITE} {device} ports.xml")).exits(0).prints("+ ");
        assert_eq!(desk.run(format!("apply {SITE} {device} ports.xml")).exits(0).out, "", "{mode}");
    }
}

#[test]
fn only_what_is_named_and_not_write_only_is_managed() {
    let desk = Desk::new();
    let users = |password: &str| {
        format!(
            "<users xmlns='urn:example:site'><user><name>ada</name><password>{password}</password></user></users>"
        )
    };
    desk.write("start.xml", PORTS.to_owned() + &users("$6$hashed"));
    desk.write("users.xml", users("plain"));
    let plan = |rest: &str| desk.run(format!("plan {SITE} {} {rest}", piped("--config start.xml")));
    assert_eq!(plan("users.xml").exits(0).out, "~ /users/user[name='ada']/password: <secret> -> <secret>\n");
    assert_eq!(plan("users.xml --write-only /users/user/password").exits(0).out, "");

    desk.write(
        "one.xml",
        "<ports xmlns='urn:example:site'><port><name>010</name><mtu>99</mtu></port></ports>",
    );
    plan("one.xml").exits(0).prints("- /ports/port[name='eth0']\n");
    assert_eq!(
        plan("one.xml --only \"/ports/port[name='010']/mtu\"").exits(0).out,
        "~ /ports/port[name='010']/mtu: 1500 -> 99\n"
    );
}

#[test]
fn an_empty_or_cut_file_deletes_nothing() {
    let desk = Desk::new();
    let apply = |rest: &str| desk.run(format!("apply -y {SITE} {} {rest}", piped("--config ports.xml")));
    for format in ["xml", "json", "yaml"] {
        let whole = desk.run(format!("convert {SITE} ports.xml --to {format}")).exits(0).out;
        let lines: Vec<&str> = whole.split_inclusive('\n').collect();
        // YAML that lacks only its end mark is whole.
        for kept in 0..lines.len() - usize::from(format == "yaml") {
            desk.write(&format!("cut.{format}"), lines[..kept].concat());
            apply(&format!("cut.{format}")).exits(2);
        }
    }
    desk.write("none.xml", "<config/>");
    desk.write("blank.xml", "");
    for rest in [
        "none.xml",
        "none.xml --only /ports",
        "ports.xml --only /users",
        "blank.xml --only /ports --allow-empty",
    ] {
        apply(rest).exits(2);
    }
    assert_eq!(apply("ports.xml").exits(0).out, "");
    apply("none.xml --only /ports --allow-empty").exits(0).prints("- /ports/port[name='eth0']\n");
}

#[test]
fn what_the_device_supplies_itself_is_not_deleted() {
    let port = |content: &str| {
        format!("<ports xmlns='urn:example:site'><port><name>lo</name>{content}</port></ports>")
    };
    for mode in ["explicit", "report-all"] {
        let desk = Desk::new();
        desk.write("system.xml", port("<mtu>777</mtu><vlan>1</vlan>"));
        desk.write("start.xml", port("<description>stale</description>"));
        let device = piped(&format!("--system system.xml --with-system {mode} --config start.xml"));
        desk.run(format!("apply -y {SITE} {device} ports.xml")).exits(0);
        assert_eq!(desk.run(format!("plan {SITE} {device} ports.xml")).exits(0).out, "", "{mode}");
        let all = desk.run(format!("get-config {device} --with-system report-all")).exits(0);
        assert!(!all.prints("777").out.contains("stale"));
    }
}
