//! `edit-config`, `edit-data`, `copy-config`, `delete-config` and `validate`.

use netconf_runtime::Edit;
use netconf_runtime::edit::Operation;
use netconf_runtime::protocol::{ErrorTag, RpcError};
use netconf_runtime::xml::{self, Reader, Writer};

use super::get::in_modes;
use super::parameters::{Location, Parameters, invalid};
use super::{OK, Request, SMALL_COST_BYTES, url};
use crate::datastores::{Cause, Datastores, Editor, Settled, Store, Trial, write_config};
use crate::namespace::BASE;
use crate::read::{Read, Report};
use crate::refusal::{Outcome, Refusal};
use crate::tree::Forest;

#[derive(Clone, Copy, Default)]
struct Options {
    is_only_test: bool,
    continues: bool,
}

pub fn edit_config(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let target = parameters.store("target", &request.device.settings)?;
    // Running is validated even with `set`, and the candidate only with `test-only` (RFC 7950 §8.3.3).
    let tests = [("test-then-set", false), ("set", false), ("test-only", true)];
    // An edit that stops is undone too.
    let errors = [("stop-on-error", false), ("rollback-on-error", false), ("continue-on-error", true)];
    let options = Options {
        is_only_test: parameters.keyword("test-option", &tests)? == Some(true),
        continues: parameters.keyword("error-option", &errors)? == Some(true),
    };
    edit(request, target, options, parameters)
}

pub fn edit_data(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    edit(request, parameters.datastore(&request.device.settings)?, Options::default(), parameters)
}

fn edit(
    request: &Request<'_>,
    target: Store,
    options: Options,
    mut parameters: Parameters,
) -> Outcome<String> {
    let defaults = [Operation::Merge, Operation::Replace, Operation::None].map(|it| (it.name(), it));
    let default = parameters.keyword("default-operation", &defaults)?.unwrap_or(Operation::Merge);
    let content = match parameters.take("url") {
        Some(url) => Location::Url(url.text().trim_ascii().into()),
        None => Location::Inline(parameters.need("config")?),
    };
    parameters.finish()?;
    if !matches!(target, Store::Running | Store::Candidate) {
        return Err(invalid("target", format_args!("names {}, which cannot be edited", target.name())));
    }
    request.may_write(target)?;

    let (edit, unread) = request.read_edit(&content, default, options.continues)?;
    let editor = Editor { default, ..request.editor(target, options.is_only_test) };
    let work = |editor: Editor<'_>, edit| match options.continues {
        true => editor.in_parts(edit),
        false => Ok((editor.whole(edit)?, Vec::new())),
    };
    let outcome = match options.is_only_test {
        true => work(editor, edit).map(|(_, errors)| errors),
        false => request.change(editor, edit, work),
    };
    let errors = [unread, outcome.unwrap_or_else(|refusal| refusal.0)].concat();
    if errors.is_empty() { Ok(OK.into()) } else { Err(Refusal(errors)) }
}

pub fn copy_config(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let Request { device, stores, access, .. } = request;
    let target = parameters.location("target", &device.settings)?;
    let source = parameters.location("source", &device.settings)?;
    let asks_for_system = parameters.has("with-system");
    let store = if let Location::Store(store) = source { store } else { Store::Candidate };
    let read = in_modes(store, &device.settings, &mut parameters)?;
    parameters.finish()?;

    let target = match (target, &source) {
        (Location::Store(a), Location::Store(b)) if a == *b => {
            return Err(invalid("target", "is also the source"));
        }
        (Location::Url(a), Location::Url(b)) if url::file_of(request, &a)? == url::file_of(request, b)? => {
            return Err(invalid("target", "is also the source"));
        }
        (_, Location::Store(Store::Operational)) => return Err(invalid("source", "must be configuration")),
        (Location::Url(url), _) => {
            let content = match source {
                Location::Store(_) => {
                    let mut out = Writer::new();
                    read.write(&mut out, device, stores, access)?;
                    out.finish()? + "\n"
                }
                _ => request.read_whole(&source)?.to_xml()?,
            };
            return url::write(request, &url, &write_config(content)).map(|()| OK.into());
        }
        (Location::Store(target), _) if target.is_classic() => target,
        _ => return Err(invalid("target", "cannot be written")),
    };
    request.may_write(target)?;

    let editor = request.editor(target, false);
    match source {
        // RFC 8341 §3.2.6: saving needs no rights to the data.
        Location::Store(Store::Running) if target == Store::Startup => {
            device.install_startup(stores.running.clone(), request.peer)?
        }
        Location::Store(store) => {
            if store == Store::Candidate {
                request.check_candidate_is_whole()?;
            }
            // What the system supplies is copied only on request, and is never saved as startup.
            let is_shaped =
                asks_for_system && target != Store::Startup && read.system != Some(Report::Explicit);
            let system = read.system.filter(|_| is_shaped || store == Store::Intended);
            let config =
                Read { system, defaults: Report::Explicit, ..read }.to_forest(device, stores, access)?;
            request
                .change(editor, config, |editor, config| Ok((editor.adopt(store, config)?, Vec::new())))?;
        }
        _ => {
            let (edit, _) = request.read_edit(&source, Operation::Replace, false)?;
            let editor = Editor { default: Operation::Replace, ..editor };
            request.change(editor, edit, |editor, edit| Ok((editor.whole(edit)?, Vec::new())))?;
        }
    }
    Ok(OK.into())
}

pub fn delete_config(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let target = parameters.location("target", &request.device.settings)?;
    parameters.finish()?;
    match target {
        Location::Url(url) => url::delete(request, &url)?,
        Location::Store(Store::Startup) => {
            request.may_write(Store::Startup)?;
            request.device.install_startup(Forest::new(request.device.model.schemas), request.peer)?;
        }
        _ => return Err(invalid("target", "must be startup or a URL")),
    }
    Ok(OK.into())
}

pub fn validate(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let source = parameters.location("source", &request.device.settings)?;
    parameters.finish()?;
    let (store, config) = match source {
        Location::Store(Store::Operational) => return Err(invalid("source", "must be configuration")),
        Location::Store(store) => (store, request.stores.get(store).clone()),
        _ => (Store::Running, request.read_whole(&source)?),
    };
    request.editor(Store::Running, true).verify(store, config).map(|()| OK.into())
}

impl Request<'_> {
    pub fn editor(&self, target: Store, is_test: bool) -> Editor<'_> {
        let Self { device, access, stores, .. } = self;
        Editor {
            device,
            access,
            stores,
            target,
            default: Operation::Merge,
            validates: is_test || target != Store::Candidate,
        }
    }

    fn may_write(&self, target: Store) -> Outcome {
        match target {
            Store::Running => self.require("writable-running")?,
            // RFC 6241 §8.4.1: a restart must bring back what was there before a confirmed commit.
            Store::Startup => self.check_no_trial("startup")?,
            _ => {}
        }
        let is_dense = self.cost.bytes > SMALL_COST_BYTES;
        self.device.add_weight(if is_dense { usize::MAX } else { self.source.len() });
        self.device.state().locks.check(target, self.peer.id)
    }

    pub fn check_no_trial(&self, what: &str) -> Outcome {
        self.device.state().trial.as_ref().map_or(Ok(()), |trial| Err(on_trial(trial.session, what)))
    }

    /// Stores what `work` makes of the editor's datastore, and gives the errors of the parts that it left out.
    fn change<T: Clone>(
        &self,
        editor: Editor<'_>,
        input: T,
        work: impl Fn(Editor<'_>, T) -> Outcome<(Settled, Vec<RpcError>)>,
    ) -> Outcome<Vec<RpcError>> {
        let Self { device, peer, .. } = self;
        let trial = device.state().trial.clone();
        if let Some(trial) = trial.filter(|trial| editor.target != Store::Startup && trial.session != peer.id)
        {
            return self.change_beside(&trial, editor, input, work);
        }
        let (settled, errors) = work(editor, input)?;
        match editor.target {
            Store::Startup => device.install_startup(settled.config, peer)?,
            Store::Candidate => device.install_candidate(settled, peer),
            _ => device.install_edit(settled, peer)?,
        }
        Ok(errors)
    }

    /// As [`Self::change`], during another session's confirmed commit.
    ///
    /// The work is done twice, on running and on what a rollback would restore. So it stays however that ends.
    /// For the candidate, the second time shows whether a rollback would take some of it away.
    fn change_beside<T: Clone>(
        &self,
        trial: &Trial,
        editor: Editor<'_>,
        input: T,
        work: impl Fn(Editor<'_>, T) -> Outcome<(Settled, Vec<RpcError>)>,
    ) -> Outcome<Vec<RpcError>> {
        let Self { device, peer, stores, .. } = self;
        let (settled, errors) = work(editor, input.clone())?;
        let before = &trial.confirmed;
        let earlier = Datastores { running: before.clone(), candidate: None, ..Datastores::clone(stores) };
        let alike = work(Editor { stores: &earlier, ..editor }, input).ok().filter(|(_, own)| *own == errors);
        if editor.target == Store::Running {
            let (without, _) = alike.ok_or_else(|| on_trial(trial.session, "what depends on it"))?;
            device.install(settled, Cause::EditBesideTrial(peer, &without))?;
        } else {
            let rests_on_trial = alike
                .is_none_or(|(own, _)| before.differs_where_changed(&stores.running, [before, &own.config]));
            if let Some(trial) = device.state().trial.as_mut().filter(|_| rests_on_trial) {
                trial.authors.insert(peer.id);
            }
            device.install_candidate(settled, peer);
        }
        Ok(errors)
    }

    /// With `continues`, the errors are those of the parts that were left out.
    fn read_edit(
        &self,
        content: &Location,
        default: Operation,
        continues: bool,
    ) -> Outcome<(Edit, Vec<RpcError>)> {
        let reader = self.device.model.config_reader(default).continue_on_error(continues);
        let read = match content {
            // RFC 6241 §7.2 has it only below <config>. Passing over it would turn a replace into a merge.
            Location::Inline(config)
                if config
                    .attributes()
                    .any(|it| matches!(it, ("" | BASE, "operation", own) if own != default.name())) =>
            {
                let cause = "<config> takes no operation; give <default-operation>";
                return Err(Refusal::protocol(ErrorTag::UnknownAttribute, cause)
                    .element("config")
                    .attribute("operation"));
            }
            Location::Inline(config) => reader.read(&mut config.reopen(self.source)?)?,
            Location::Url(url) => {
                let bytes = url::read(self, url)?;
                let text = xml::to_text(&bytes)?;
                reader.read(&mut Reader::new(&text))?
            }
            Location::Store(_) => return Err(invalid("source", "must be a configuration or a URL")),
        };
        let errors = read.findings.into_iter().flat_map(|error| Refusal::from(error).0);
        Ok((read.data, errors.collect()))
    }

    /// A configuration that the client gave, which is judged by no rules since it is not stored.
    fn read_whole(&self, source: &Location) -> Outcome<Forest> {
        let (edit, _) = self.read_edit(source, Operation::Replace, false)?;
        Ok(Forest::of_edit(self.device.model.schemas, edit)?)
    }
}

fn on_trial(session: u32, what: &str) -> Refusal {
    let message =
        format_args!("a confirmed commit is under way; confirm or cancel it before you change {what}");
    Refusal::protocol(ErrorTag::InUse, message).app_tag("outstanding-confirmed-commit").held_by(session)
}
