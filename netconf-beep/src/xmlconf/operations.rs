//! The draft's operations (§5 and §6), carried out as NETCONF's.

use std::collections::BTreeMap;

use netconf_runtime::protocol::{Capabilities, ErrorTag};
use netconf_runtime::schema::{Node, NodeKind};
use netconf_runtime::xml::{BASE_NAMESPACE, Item, Reader, Writer};
use netconf_runtime::{AnyData, Filter, Query, Schema, Session, Typed, ietf};

use super::parameters::{DATASTORES, Parameters, Place, is_own, missing, refusal};
use super::{BASE, state};
use crate::Error;
use crate::protocol::payload::escape;

pub const OK: &str = "<ok/>";
const FORMATS: [&str; 2] = ["xml", "text"];

/// A session with the embedded server.
pub struct Backend {
    pub session: Session,
    schema: &'static Schema,
    /// The datastores that it has locked, and whether each may lose its changes with the lock.
    locks: BTreeMap<String, bool>,
}

/// Those of the draft that the server has.
pub fn capabilities(session: &Session) -> Capabilities {
    let optional = ["writable-running", "candidate", "validate", "startup", "url"].into_iter();
    let optional = optional.filter(|name| session.capabilities().has(&format!(":{name}")));
    let uri = |name| format!("{BASE}#{name}{}", if name == "url" { "?protocol=file" } else { "" });
    [BASE.into()].into_iter().chain(optional.chain(["lock", "notifications"]).map(uri)).collect()
}

/// The content of the reply to an operation of NETCONF.
pub async fn call(session: &Session, operation: &str) -> Result<AnyData, Error> {
    Ok(Filter::all().decode(session.call_raw(operation).await?.as_str())?.data)
}

impl Backend {
    pub fn new(session: Session, schema: &'static Schema) -> Self {
        Self { session, schema, locks: BTreeMap::new() }
    }

    /// Gives the content of the reply.
    pub async fn carry_out(&mut self, mut given: Parameters<'_>) -> Result<String, Error> {
        if !is_own(given.operation.namespace()) {
            let operation = given.reader(&given.operation)?.detach()?;
            let output = call(&self.session, &operation).await?;
            return Ok(if output.is_empty() { OK } else { output.as_xml() }.into());
        }
        let name = given.operation.name().to_owned();
        let parameters = match &*name {
            "get-config" => return self.read("config", given).await,
            "get-state" => return self.read("state", given).await,
            "lock" => return self.lock(given).await.map(|()| OK.into()),
            "unlock" => return self.unlock(given).await.map(|()| OK.into()),
            "edit-config" => self.edit_parameters(&mut given).await?,
            "copy-config" => {
                given.keyword("format", &FORMATS)?;
                given.need_place("target", &[])? + &given.need_place("source", &["config"])?
            }
            "delete-config" => given.need_place("target", &DATASTORES)?,
            "validate" => given.need_place("source", &DATASTORES)?,
            "commit" => commit_parameters(&mut given)?,
            "discard-changes" => String::new(),
            "kill-session" => {
                let id = given.text(&["session-id"]).ok_or_else(|| missing("session-id"))?;
                format!("<session-id>{}</session-id>", escape(&id))
            }
            _ => return Err(refusal(ErrorTag::OperationNotSupported, &name, "is no operation of XMLCONF")),
        };
        given.finish()?;
        call(&self.session, &format!("<{name}>{parameters}</{name}>")).await.map(|_| OK.into())
    }

    fn has(&self, datastore: &str) -> bool {
        datastore == "running" || self.session.capabilities().has(&format!(":{datastore}"))
    }

    /// §6.3.5.2: the candidate is the default.
    fn datastore(&self, given: &mut Parameters<'_>, wrapper: &str) -> Result<String, Error> {
        let default = || Place::Datastore(if self.has("candidate") { "candidate" } else { "running" }.into());
        let place = given.place(&[wrapper], &DATASTORES)?.unwrap_or_else(default);
        Ok(format!("<{wrapper}>{}</{wrapper}>", place.into_xml()))
    }

    /// `name` is that of the filter, and of the element that holds the answer.
    async fn read(&self, name: &str, mut given: Parameters<'_>) -> Result<String, Error> {
        let source = (name == "config").then(|| self.datastore(&mut given, "source")).transpose()?;
        let (element, format) = (given.take(&[name]), given.keyword("format", &FORMATS)?);
        let filter = element.as_ref().map(|it| given.content(it)).transpose()?.filter(|it| !it.is_empty());
        given.finish()?;
        let data = match source {
            Some(source) => {
                let filter =
                    filter.map_or(String::new(), |it| format!("<filter type='subtree'>{it}</filter>"));
                call(&self.session, &format!("<get-config>{source}{filter}</get-config>"))
                    .await?
                    .as_xml()
                    .into()
            }
            None => state::read(&self.session, filter.as_deref()).await?,
        };
        let mut reply = Writer::new();
        reply.start(name).namespace("", element.as_ref().map_or(BASE, |it| it.namespace()));
        Ok(if format == Some("text") { reply.text(data) } else { reply.raw(&data) }.finish()?)
    }

    async fn edit_parameters(&self, given: &mut Parameters<'_>) -> Result<String, Error> {
        let mut xml = self.datastore(given, "target")?;
        let test = given.keyword("test-option", &["set", "test-then-set", "test"])?;
        let write = given.keyword("write-option", &["merge", "replace", "overwrite"])?;
        if write == Some("overwrite") {
            xml += "<default-operation>replace</default-operation>";
        }
        if given.keyword("error-option", &["stop-on-error", "ignore-error"])? == Some("ignore-error") {
            xml += "<error-option>continue-on-error</error-option>";
        }
        xml +=
            &match (given.place(&["source"], &["config", "url"])?.ok_or_else(|| missing("config"))?, write) {
                (Place::Inline(content), Some("replace")) => Place::Inline(self.mark_replacements(&content)?),
                (_, Some("replace")) => {
                    return Err(refusal(ErrorTag::InvalidValue, "source", "must be inline to replace"));
                }
                (place, _) => place,
            }
            .into_xml();
        given.finish()?;
        const ONLY_TEST: &str = "<test-option>test-only</test-option>";
        if test == Some("test-then-set") {
            call(&self.session, &format!("<edit-config>{ONLY_TEST}{xml}</edit-config>")).await?;
        }
        Ok(if test == Some("test") { xml + ONLY_TEST } else { xml })
    }

    /// §5.2: only what is present is affected. Replacing a container would erase the entries that it leaves out.
    fn mark_replacements(&self, content: &str) -> Result<String, Error> {
        let (mut reader, mut marked, mut written) = (Reader::new(content), String::new(), 0);
        let mut open: Vec<&Node> = Vec::new();
        loop {
            let name = match reader.next()? {
                Item::Element(name) => name,
                Item::End if open.pop().is_none() => return Ok(marked + &content[written..]),
                _ => continue,
            };
            let roots = [self.schema.root(), ietf::Root::schema().root()];
            let parents = open.last().map_or(&roots[..], std::slice::from_ref);
            let fits = |node: &&Node| {
                node.name() == name
                    && ["", BASE_NAMESPACE, node.module().namespace()].contains(&reader.namespace())
            };
            let node = parents.iter().flat_map(|parent| parent.data_children()).copied().find(fits);
            let node = node.ok_or_else(|| refusal(ErrorTag::UnknownElement, name, "is not in the model"))?;
            if matches!(node.kind(), NodeKind::Container | NodeKind::PresenceContainer) {
                open.push(node);
                continue;
            }
            if node.kind() == NodeKind::List {
                let after_name = reader.offset() + "<".len() + reader.tag().len();
                marked += &content[std::mem::replace(&mut written, after_name)..after_name];
                marked += &format!(" xmlns:xmlconf-nc='{BASE_NAMESPACE}' xmlconf-nc:operation='replace'");
            }
            reader.skip()?;
        }
    }

    /// §6.6.4.1: without a target it takes every lock, or none.
    async fn lock(&mut self, mut given: Parameters<'_>) -> Result<(), Error> {
        let (target, discards) = lock_parameters(&mut given)?;
        let all = || DATASTORES.into_iter().filter(|name| self.has(name)).map(String::from).collect();
        let targets = target.map_or_else(all, |target| vec![target]);
        for (index, target) in targets.iter().enumerate() {
            if let Err(error) = self.on_target("lock", target).await {
                for taken in &targets[..index] {
                    self.on_target("unlock", taken).await?;
                }
                return Err(error);
            }
        }
        self.locks.extend(targets.into_iter().map(|target| (target, discards)));
        Ok(())
    }

    async fn unlock(&mut self, mut given: Parameters<'_>) -> Result<(), Error> {
        let (target, discards) = lock_parameters(&mut given)?;
        let targets = target.map_or_else(|| self.locks.keys().cloned().collect(), |target| vec![target]);
        if targets.is_empty() {
            return Err(refusal(ErrorTag::OperationFailed, "unlock", "finds no lock of this session"));
        }
        if !discards
            && targets.iter().any(|it| it == "candidate")
            && self.locks.get("candidate") == Some(&false)
        {
            let read = |source| format!("<get-config><source><{source}/></source></get-config>");
            let candidate = call(&self.session, &read("candidate")).await?;
            if candidate.as_xml() != call(&self.session, &read("running")).await?.as_xml() {
                let cause = "would lose the changes in the candidate; commit or discard them first";
                return Err(refusal(ErrorTag::OperationFailed, "unlock", cause));
            }
        }
        for target in targets {
            self.on_target("unlock", &target).await?;
            self.locks.remove(&target);
        }
        Ok(())
    }

    async fn on_target(&self, operation: &str, target: &str) -> Result<AnyData, Error> {
        call(&self.session, &format!("<{operation}><target><{target}/></target></{operation}>")).await
    }
}

/// The datastore, and whether its changes are to be discarded with the lock.
fn lock_parameters(given: &mut Parameters<'_>) -> Result<(Option<String>, bool), Error> {
    let discards = given.keyword("discard-changes", &["automatic", ""])?.is_some();
    let target = match given.place(&["target", "source"], &DATASTORES)? {
        Some(Place::Datastore(name)) => Some(name),
        Some(_) => return Err(refusal(ErrorTag::InvalidValue, "target", "must be a datastore")),
        None => None,
    };
    given.finish().map(|()| (target, discards))
}

/// §6.3.4.1 counts in minutes, and NETCONF in seconds.
fn commit_parameters(given: &mut Parameters<'_>) -> Result<String, Error> {
    let mut xml = given
        .text(&["confirmed", "confirm"])
        .map_or(String::new(), |text| format!("<confirmed>{}</confirmed>", escape(&text)));
    if let Some(minutes) = given.text(&["confirm-timeout", "confirmed-timeout"]) {
        let seconds = minutes.parse::<u32>().ok().and_then(|minutes| minutes.checked_mul(60));
        let invalid = || refusal(ErrorTag::InvalidValue, "confirm-timeout", "is a number of minutes");
        xml += &format!("<confirm-timeout>{}</confirm-timeout>", seconds.ok_or_else(invalid)?);
    }
    Ok(xml)
}
