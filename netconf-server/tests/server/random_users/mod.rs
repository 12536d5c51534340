//! Users with different rights do random things, while a simple `model` says what each `<ok/>` must mean.
//!
//! `NETCONF_SEEDS=1000` runs more seeds, and `NETCONF_SEEDS=7..8` the one that failed.

mod model;

use std::time::{Duration, SystemTime};

use fastrand::Rng;
use netconf_server::Server;
use tempfile::TempDir;

use self::model::{Config, KEYS, Key, Model, Operation, Session, Store, may_write};
use crate::client::*;

const STEPS: u32 = 150;
/// One for each session.
const USERS: [&str; 6] = ["root", "root", "bob", "bob", "eve", "guest"];

struct World {
    dir: TempDir,
    server: Server,
    observer: Client,
    clients: Vec<Client>,
    model: Model,
}

impl World {
    async fn start(dir: TempDir, model: Model) -> Self {
        // In the system's configuration, so that no copy or deletion takes the rules away.
        let rules = dir.path().join("rules.xml");
        std::fs::write(&rules, nacm()).unwrap();
        let options = builder().admin("root").system_file(rules).startup(model.has_startup);
        let (server, observer) =
            start(options.state_dir(dir.path().join("state")).stopped_clock(SystemTime::UNIX_EPOCH)).await;
        let mut clients = Vec::new();
        for user in USERS {
            clients.push(Client::of_user(&server, user).await);
        }
        Self { dir, server, observer, clients, model }
    }

    /// `fresh` is a value that was never written.
    async fn step(mut self, rng: &mut Rng, fresh: u32, history: &mut Vec<String>) -> Self {
        let at = rng.usize(..USERS.len());
        let session = Session { id: self.clients[at].0.id(), user: USERS[at] };
        match rng.u8(..100) {
            0..2 => {
                history.push("restart".into());
                self.server.shutdown().await;
                self.model.restart();
                return Box::pin(Self::start(self.dir, self.model)).await;
            }
            2..8 => {
                let seconds = rng.u64(..8);
                history.push(format!("{seconds} seconds pass"));
                self.server.advance_clock(Duration::from_secs(seconds)).await;
                self.model.advance(seconds);
            }
            8..14 => {
                history.push(format!("{session:?} is disconnected"));
                self.replace(at).await;
                self.model.end_session(session.id);
            }
            _ => {
                let victim = (at + rng.usize(1..USERS.len())) % USERS.len();
                let operation =
                    random_operation(rng, &self.model, session, fresh, self.clients[victim].0.id());
                let reply = self.clients[at].0.call_raw(&to_xml(&operation)).await;
                history.push(format!(
                    "{session:?} {operation:?}: {}",
                    reply.as_ref().map_or_else(ToString::to_string, |_| "ok".into())
                ));
                match reply {
                    Ok(_) => self.model.acknowledged(session, &operation),
                    Err(error) => self.model.refused(session, &operation, &error.rpc_errors()[0].tag),
                }
                if matches!(operation, Operation::Kill(_)) && session.user == "root" {
                    self.replace(victim).await;
                }
            }
        }
        self
    }

    async fn replace(&mut self, at: usize) {
        let old = self.clients[at].0.id();
        self.clients[at] = Client::of_user(&self.server, USERS[at]).await;
        eventually(async || self.observer.xpath(&format!("//session[session-id={old}]")).await.is_empty())
            .await;
        // This waits for the turn in which the session ends.
        self.observer
            .refused(
                "<kill-session><session-id>0</session-id></kill-session>",
                netconf_runtime::protocol::ErrorTag::InvalidValue,
            )
            .await;
    }

    async fn compare(&self) {
        assert_eq!(parse(&self.observer.config("running").await), self.model.running, "running");
        assert_eq!(parse(&self.observer.config("candidate").await), self.model.candidate, "the candidate");
        let saved = std::fs::read_to_string(self.dir.path().join("state/config.xml")).unwrap_or_default();
        assert_eq!(parse(&saved), *self.model.saved(), "what is saved");
    }
}

fn random_operation(rng: &mut Rng, model: &Model, session: Session, fresh: u32, victim: u32) -> Operation {
    let store = |rng: &mut Rng| {
        [Store::Running, Store::Candidate, Store::Startup][rng.usize(..2 + usize::from(model.has_startup))]
    };
    // Everyone knows the token of the trial under way.
    let token = |rng: &mut Rng| [None, model.token(), model.token(), Some(0)][rng.usize(..4)];
    match rng.u8(..100) {
        0..45 => {
            let own = KEYS
                .into_iter()
                .filter(|key| may_write(session.user, *key) || rng.u8(..8) == 0)
                .collect::<Vec<_>>();
            let key = rng.choice(own).unwrap_or(Key::Hostname);
            let value = [Some(fresh), Some(fresh), None, model.running.get(&key).copied()][rng.usize(..4)];
            Operation::Write([Store::Running, Store::Candidate][rng.usize(..2)], key, value)
        }
        45..60 => Operation::Try {
            seconds: rng.u64(1..20),
            persist: rng.bool().then(|| rng.u8(..2)),
            persist_id: token(rng),
        },
        60..70 => Operation::Commit(token(rng)),
        70..77 => Operation::Cancel(token(rng)),
        77..82 => Operation::Discard,
        82..86 => Operation::Lock(store(rng)),
        86..91 => Operation::Unlock(store(rng)),
        91..97 => Operation::Copy { from: store(rng), to: store(rng) },
        97 => Operation::DeleteStartup,
        _ => Operation::Kill(victim),
    }
}

fn to_xml(operation: &Operation) -> String {
    let name = |store: &Store| format!("{store:?}").to_lowercase();
    let leaf = |name, token: &Option<u8>| token.map_or(String::new(), |it| format!("<{name}>{it}</{name}>"));
    match operation {
        Operation::Write(store, key, value) => edit_xml(&name(store), "", &config(*key, *value)),
        Operation::Try { seconds, persist, persist_id } => format!(
            "<commit><confirmed/><confirm-timeout>{seconds}</confirm-timeout>{}{}</commit>",
            leaf("persist", persist),
            leaf("persist-id", persist_id)
        ),
        Operation::Commit(token) => format!("<commit>{}</commit>", leaf("persist-id", token)),
        Operation::Cancel(token) => format!("<cancel-commit>{}</cancel-commit>", leaf("persist-id", token)),
        Operation::Discard => "<discard-changes/>".into(),
        Operation::Lock(store) => crate::commits::lock(&name(store)),
        Operation::Unlock(store) => crate::commits::unlock(&name(store)),
        Operation::Copy { from, to } => {
            format!(
                "<copy-config><target><{}/></target><source><{}/></source></copy-config>",
                name(to),
                name(from)
            )
        }
        Operation::DeleteStartup => "<delete-config><target><startup/></target></delete-config>".into(),
        Operation::Kill(id) => format!("<kill-session><session-id>{id}</session-id></kill-session>"),
    }
}

/// Each value names its key, so that it can be found in any XML.
fn config(key: Key, value: Option<u32>) -> String {
    let how = if value.is_some() { "merge" } else { "remove" };
    let text = format!("{key:?}={};", value.unwrap_or_default());
    match key {
        Key::Hostname => format!(r#"<system><hostname nc:operation="{how}">{text}</hostname></system>"#),
        Key::Secret => format!(r#"<system><secret nc:operation="{how}">{text}</secret></system>"#),
        Key::Banner => format!(r#"<banner nc:operation="{how}">{text}</banner>"#),
        Key::BobsHome | Key::EvesHome => {
            format!(
                r#"<homes><home nc:operation="{how}"><user>{key:?}</user><note>{text}</note></home></homes>"#
            )
        }
    }
}

fn parse(xml: &str) -> Config {
    let value =
        |key| Some((key, xml.split_once(&format!(">{key:?}="))?.1.split_once(';')?.0.parse().unwrap()));
    KEYS.into_iter().filter_map(value).collect()
}

fn nacm() -> String {
    let path = |key| match key {
        Key::Hostname => "/a:system/a:hostname".into(),
        Key::Secret => "/a:system/a:secret".into(),
        Key::Banner => "/a:banner".into(),
        Key::BobsHome | Key::EvesHome => format!("/a:homes/a:home[a:user='{key:?}']"),
    };
    let [groups, lists] = [false, true].map(|is_list| {
        ["bob", "eve"]
            .map(|user| {
                let rule = |key| {
                    format!(
                        "<rule><name>{key:?}</name><path>{}</path><action>permit</action></rule>",
                        path(key)
                    )
                };
                let rules: String = KEYS.into_iter().filter(|key| may_write(user, *key)).map(rule).collect();
                match is_list {
                    true => format!("<rule-list><name>{user}</name><group>{user}</group>{rules}</rule-list>"),
                    false => format!("<group><name>{user}</name><user-name>{user}</user-name></group>"),
                }
            })
            .concat()
    });
    format!(
        r#"<nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm" xmlns:a="urn:acme"><groups>{groups}</groups>{lists}</nacm>"#
    )
}

/// Shows how it came to a failure.
struct History(u64, Vec<String>);

impl Drop for History {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("seed {}:\n{}", self.0, self.1.join("\n"));
        }
    }
}

#[tokio::test]
async fn no_acknowledged_change_is_lost_and_nobody_changes_what_the_rules_forbid() {
    let seeds = std::env::var("NETCONF_SEEDS").unwrap_or("8".into());
    let (first, end) = seeds.split_once("..").unwrap_or(("0", &seeds));
    for seed in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        let (mut rng, mut history) = (Rng::with_seed(seed), History(seed, Vec::new()));
        let mut world = World::start(tempfile::tempdir().unwrap(), Model::new(seed % 3 == 2)).await;
        for step in 0..STEPS {
            world = world.step(&mut rng, step, &mut history.1).await;
            world.compare().await;
        }
        world.server.shutdown().await;
    }
}
