//! The datastores as maps. It follows the server's replies, and panics at one that may not be given.

use std::collections::{BTreeMap, BTreeSet};

use netconf_runtime::protocol::ErrorTag;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Hostname,
    /// Only root can read it.
    Secret,
    Banner,
    BobsHome,
    EvesHome,
}

pub const KEYS: [Key; 5] = [Key::Hostname, Key::Secret, Key::Banner, Key::BobsHome, Key::EvesHome];

pub type Config = BTreeMap<Key, u32>;
type Token = Option<u8>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Store {
    Running,
    Candidate,
    Startup,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Session {
    pub id: u32,
    pub user: &'static str,
}

#[derive(Debug)]
pub enum Operation {
    Write(Store, Key, Option<u32>),
    Try { seconds: u64, persist: Token, persist_id: Token },
    Commit(Token),
    Cancel(Token),
    Discard,
    Lock(Store),
    Unlock(Store),
    Copy { from: Store, to: Store },
    DeleteStartup,
    Kill(u32),
}

#[derive(Default)]
pub struct Model {
    pub has_startup: bool,
    pub running: Config,
    pub candidate: Config,
    startup: Config,
    trial: Option<Trial>,
    /// Confirmed commits that changed nothing, whose cancelling does nothing.
    empty_trials: Vec<Claim>,
    locks: BTreeMap<Store, u32>,
    /// Who has changes in the candidate.
    authors: BTreeSet<Session>,
    /// Whose changes a user without the rights to them has discarded.
    wronged: BTreeSet<u32>,
    ended: BTreeSet<u32>,
    now: u64,
}

struct Trial {
    claim: Claim,
    /// Running in a history without the trial.
    without: Config,
}

struct Claim {
    session: Session,
    persist: Token,
    deadline: u64,
}

impl Claim {
    fn is_continued_by(&self, session: Session, token: Token) -> bool {
        self.persist == token && (token.is_some() || self.session == session)
    }
}

pub fn may_write(user: &str, key: Key) -> bool {
    matches!(
        (user, key),
        ("root", _)
            | ("bob", Key::Hostname | Key::Banner | Key::BobsHome)
            | ("eve", Key::Hostname | Key::EvesHome)
    )
}

fn may_change(user: &str, before: &Config, after: &Config) -> bool {
    KEYS.into_iter().all(|key| before.get(&key) == after.get(&key) || may_write(user, key))
}

fn with(config: &Config, key: Key, value: Option<u32>) -> Config {
    config
        .iter()
        .map(|(key, value)| (*key, *value))
        .filter(|(other, _)| *other != key)
        .chain(value.map(|it| (key, it)))
        .collect()
}

impl Model {
    pub fn new(has_startup: bool) -> Self {
        Self { has_startup, ..Self::default() }
    }

    pub fn saved(&self) -> &Config {
        match &self.trial {
            _ if self.has_startup => &self.startup,
            Some(trial) => &trial.without,
            None => &self.running,
        }
    }

    pub fn token(&self) -> Token {
        self.trial.as_ref()?.claim.persist
    }

    pub fn restart(&mut self) {
        let [running, candidate, startup] = [(); 3].map(|()| self.saved().clone());
        *self = Self { running, candidate, startup, ..Self::new(self.has_startup) };
    }

    pub fn advance(&mut self, seconds: u64) {
        self.now += seconds;
        self.empty_trials.retain(|claim| claim.deadline > self.now);
        if self.trial.as_ref().is_some_and(|trial| trial.claim.deadline <= self.now) {
            self.roll_back();
        }
    }

    pub fn end_session(&mut self, id: u32) {
        self.ended.insert(id);
        if self.locks.get(&Store::Candidate) == Some(&id) {
            self.set_candidate(self.running.clone());
        }
        self.locks.retain(|_, holder| *holder != id);
        if self.trial.as_ref().is_some_and(|it| it.claim.session.id == id && it.claim.persist.is_none()) {
            self.roll_back();
        }
    }

    /// Nothing but a lock keeps a user from a change that the rules allow, or root from ending another's trial.
    pub fn refused(&mut self, session: Session, operation: &Operation, tag: &ErrorTag) {
        match *operation {
            Operation::Write(store, key, _) => {
                assert!(!may_write(session.user, key) || !self.is_open(store, session))
            }
            Operation::Cancel(None) if session.user == "root" && self.is_open(Store::Running, session) => {
                assert!(self.trial.as_ref().is_none_or(|trial| trial.claim.session.user == "root"));
            }
            Operation::Lock(Store::Running) => {
                assert!(self.trial.is_some() || self.locks.contains_key(&Store::Running))
            }
            Operation::Kill(_) => assert_ne!(session.user, "root"),
            Operation::Commit(_) | Operation::Try { .. } | Operation::Copy { from: Store::Candidate, .. }
                if *tag == ErrorTag::OperationFailed =>
            {
                self.wronged.remove(&session.id);
            }
            _ => {}
        }
    }

    pub fn acknowledged(&mut self, session: Session, operation: &Operation) {
        match *operation {
            Operation::Write(store, key, value) => {
                self.change(session, store, |config| with(config, key, value))
            }
            Operation::Try { seconds, persist, persist_id } => {
                let claim = Claim { session, persist: persist.or(persist_id), deadline: self.now + seconds };
                let (before, earlier) = (self.running.clone(), self.commit(session, persist_id));
                match earlier.map(|trial| trial.without).or((before != self.running).then_some(before)) {
                    Some(without) => self.trial = Some(Trial { claim, without }),
                    None => self.empty_trials.push(claim),
                }
            }
            Operation::Commit(token) => _ = self.commit(session, token),
            Operation::Cancel(token) => self.cancel(session, token),
            Operation::Discard => {
                assert!(self.is_open(Store::Candidate, session));
                if !may_change(session.user, &self.running, &self.candidate) {
                    self.wronged
                        .extend(self.authors.iter().filter(|it| it.user != session.user).map(|it| it.id));
                }
                self.wronged.remove(&session.id);
                self.set_candidate(self.running.clone());
            }
            Operation::Lock(store) => {
                assert_eq!(self.locks.insert(store, session.id), None);
                if store == Store::Candidate {
                    assert_eq!(self.candidate, self.running);
                    self.wronged.remove(&session.id);
                }
            }
            Operation::Unlock(store) => {
                assert_eq!(self.locks.remove(&store), Some(session.id));
                if store == Store::Candidate {
                    self.set_candidate(self.running.clone());
                }
            }
            // RFC 8341 §3.2.6.
            Operation::Copy { from: Store::Running, to: Store::Startup } => {
                assert!(self.is_open(Store::Startup, session) && self.trial.is_none());
                self.startup = self.running.clone();
            }
            Operation::Copy { from, to } => {
                assert!(from != Store::Candidate || !self.wronged.contains(&session.id));
                let mut source = self.get(from).clone();
                source.retain(|key, _| *key != Key::Secret || session.user == "root");
                self.change(session, to, |_| source.clone());
            }
            Operation::DeleteStartup => {
                assert_eq!(session.user, "root");
                self.change(session, Store::Startup, |_| Config::new());
            }
            Operation::Kill(id) => {
                assert_eq!(session.user, "root");
                self.end_session(id);
            }
        }
    }

    fn get(&self, store: Store) -> &Config {
        match store {
            Store::Running => &self.running,
            Store::Candidate => &self.candidate,
            Store::Startup => &self.startup,
        }
    }

    fn is_open(&self, store: Store, session: Session) -> bool {
        self.locks.get(&store).is_none_or(|holder| *holder == session.id)
    }

    fn change(&mut self, session: Session, store: Store, edit: impl Fn(&Config) -> Config) {
        let judged =
            |config: &Config| Some(edit(config)).filter(|next| may_change(session.user, config, next));
        let next = judged(self.get(store)).expect("the rules allow it");
        assert!(self.is_open(store, session));
        match store {
            Store::Running => {
                let empty = self.empty_trials.iter().position(|claim| claim.session == session);
                if let Some(at) = empty.filter(|_| self.trial.is_none() && next != self.running) {
                    let claim = self.empty_trials.remove(at);
                    self.empty_trials.retain(|other| !other.is_continued_by(session, claim.persist));
                    self.trial = Some(Trial { claim, without: self.running.clone() });
                }
                if let Some(trial) = self.trial.as_mut().filter(|trial| trial.claim.session != session) {
                    trial.without = judged(&trial.without).expect("the rules allow it without the trial");
                }
                self.set_running(next);
            }
            Store::Candidate => {
                self.authors.extend((next != self.candidate).then_some(session));
                self.set_candidate(next);
            }
            Store::Startup => {
                assert!(self.trial.is_none());
                self.startup = next;
            }
        }
    }

    /// Gives the trial that it continues.
    fn commit(&mut self, session: Session, token: Token) -> Option<Trial> {
        assert!(self.is_open(Store::Running, session) && self.is_open(Store::Candidate, session));
        assert!(
            may_change(session.user, &self.running, &self.candidate) && !self.wronged.contains(&session.id)
        );
        self.empty_trials.retain(|claim| !claim.is_continued_by(session, token));
        let trial = self.trial.take();
        assert!(trial.as_ref().is_none_or(|trial| self.may_end(trial, session, token)));
        self.set_running(self.candidate.clone());
        trial
    }

    fn cancel(&mut self, session: Session, token: Token) {
        let is_continued = |claim: &Claim| claim.is_continued_by(session, token);
        let owner = self.trial.as_ref().map(|trial| trial.claim.session);
        let is_overruled = (session.user, token) == ("root", None)
            && owner.is_some_and(|owner| owner.user != "root" || self.ended.contains(&owner.id));
        if !is_overruled
            && !self.trial.as_ref().is_some_and(|trial| is_continued(&trial.claim))
            && self.empty_trials.extract_if(.., |claim| is_continued(claim)).count() > 0
        {
            return;
        }
        let trial = self.trial.as_ref().expect("there is something to cancel");
        assert!(
            self.is_open(Store::Running, session) && (is_overruled || self.may_end(trial, session, token))
        );
        self.roll_back();
    }

    fn may_end(&self, trial: &Trial, session: Session, token: Token) -> bool {
        trial.claim.is_continued_by(session, token)
            && (trial.claim.session.user == session.user
                || may_change(session.user, &trial.without, &self.running))
    }

    fn roll_back(&mut self) {
        let trial = self.trial.take().unwrap();
        self.set_running(trial.without);
    }

    /// The candidate keeps its own changes, but for those inside an entry that goes.
    fn set_running(&mut self, next: Config) {
        let value = |key: Key| {
            let [old, new, staged] = [&self.running, &next, &self.candidate].map(|config| config.get(&key));
            let is_entry_gone =
                matches!(key, Key::BobsHome | Key::EvesHome) && old.is_some() && new.is_none();
            Some((key, *if staged == old || is_entry_gone { new } else { staged }?))
        };
        let candidate = KEYS.into_iter().filter_map(value).collect();
        self.running = next;
        self.set_candidate(candidate);
    }

    fn set_candidate(&mut self, next: Config) {
        self.candidate = next;
        if self.candidate == self.running {
            self.authors.clear();
        }
    }
}
