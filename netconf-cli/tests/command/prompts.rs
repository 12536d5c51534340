//! What the command asks and shows on a terminal, which script(1) provides.

use std::io::{Read, Write};
use std::process::Child;

use netconf_lab::Lab;

use crate::site::Site;
use crate::{Desk, Ran};

struct Terminal<'a> {
    desk: &'a Desk,
    script: Child,
    screen: Vec<u8>,
}

impl<'a> Terminal<'a> {
    fn run(desk: &'a Desk, line: &str) -> Self {
        desk.write("line.sh", format!("tty >tty; stty cols 200 rows 50; {line}"));
        // The timeout ends a command that asks what the test does not answer.
        let script =
            desk.spawn("TERM=xterm SHELL=/bin/sh exec timeout 60 script -qec 'exec sh line.sh' /dev/null");
        Self { desk, script, screen: Vec::new() }
    }

    #[track_caller]
    fn wait_for(&mut self, question: &str) {
        while !self.screen.ends_with(question.as_bytes()) {
            let mut byte = [0];
            let read = self.script.stdout.as_mut().unwrap().read_exact(&mut byte);
            assert!(read.is_ok(), "no {question:?} in: {}", String::from_utf8_lossy(&self.screen));
            self.screen.extend(byte);
        }
    }

    fn press(mut self, keys: &str) -> Self {
        self.script.stdin.as_mut().unwrap().write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn answer(mut self, keys: &str) -> Self {
        self.wait_for("[yes/no] ");
        self.press(keys)
    }

    #[track_caller]
    fn secret(mut self, question: &str, secret: &str) -> Self {
        self.wait_for(question);
        let hidden = "until stty -aF \"$(cat tty)\" | grep -q -- \" -echo \"; do sleep 0.01; done";
        self.desk.shell(&format!("timeout 30 sh -c '{hidden}'")).exits(0);
        self.press(&format!("{secret}\n"))
    }

    /// Both streams are in `out`.
    fn end(mut self) -> Ran {
        let _still_open = self.script.stdin.take();
        let rest = Ran::of(self.script);
        Ran { out: String::from_utf8(self.screen).unwrap() + &rest.out, ..rest }
    }
}

fn hello(lab: &Lab, options: &str) -> String {
    format!("exec netconf hello {} -F none {options}", lab.destination())
}

#[test]
fn a_new_host_is_trusted_only_after_a_yes_and_a_changed_one_never() {
    let (desk, lab) = (Desk::new().with_key(), Lab::start());
    let line = hello(&lab, &format!("-i {} --known-hosts hosts", lab.client_key().display()));
    let fingerprint =
        desk.shell(&format!("ssh-keygen -lf {} | cut -d' ' -f2", lab.known_hosts().display())).out;
    Terminal::run(&desk, &line).answer("no\n").end().exits(2).prints(fingerprint.trim());
    assert!(!desk.path("hosts").exists());
    Terminal::run(&desk, &line).answer("yes\n").end().exits(0).prints("Capabilities");
    assert_eq!(desk.read("hosts"), std::fs::read_to_string(lab.known_hosts()).unwrap());

    // The device takes no password, so none is asked for.
    Terminal::run(&desk, &hello(&lab, "-i key --known-hosts hosts")).end().exits(2).prints("was refused");
    desk.write("hosts", format!("* {}", desk.read("key.pub")));
    Terminal::run(&desk, &line).end().exits(2).prints("has changed");
}

#[test]
fn a_password_or_a_passphrase_is_asked_for_once_and_not_shown() {
    let desk = Desk::new();
    let lab = Lab::builder().password("sésame").sshd_option("PasswordAuthentication yes").start();
    let run = |options: &str| {
        Terminal::run(
            &desk,
            &hello(&lab, &format!("--known-hosts {} {options}", lab.known_hosts().display())),
        )
    };
    let (password, passphrase) =
        (&format!("Password for {}: ", lab.destination()), "Passphrase for the key: ");
    assert!(!run("").secret(password, "sésame").end().exits(0).out.contains("sésame"));
    run("").secret(password, "wrong").end().exits(2).prints("tried the password");
    run("--ask-password").secret("Password: ", "sésame").end().exits(0);

    desk.shell(&format!("cp {} key && ssh-keygen -qp -a 1 -N phrase -f key", lab.client_key().display()))
        .exits(0);
    run("-i key").secret(passphrase, "phrase").end().exits(0);
    run("-i key").secret(passphrase, "wrong").end().exits(2).prints("does not unlock");
    run("-i key").secret(passphrase, "").secret(password, "sésame").end().exits(0);

    // A key that ssh_config names, as the default ones are.
    desk.write(
        "config",
        format!("IdentityFile key\nIdentityAgent none\nUserKnownHostsFile {}", lab.known_hosts().display()),
    );
    let line = format!("netconf hello {} -F config", lab.destination());
    Terminal::run(&desk, &line).secret(passphrase, "phrase").end().exits(0);
    desk.shell(&format!("NETCONF_PASSPHRASE=phrase {line}")).exits(0);
}

#[test]
fn apply_shows_progress_and_colour_and_waits_for_a_yes() {
    let site = Site::new(2, |_, builder| builder);
    let apply = |rest: &str| Terminal::run(&site.desk, &(Site::line("apply") + rest));
    apply("").answer("\n").end().exits(1).prints("Reading [").prints("\x1b[32m+ /ports");
    apply("").answer("\x03").end().exits(130);
    assert_eq!(site.changed(), [0; 0]);
    // Who is asked must see the changes, wherever the output goes.
    apply(" >log").answer("y\n").end().exits(0).prints("+ /ports");
    assert_eq!(site.changed(), [0, 1]);
}
