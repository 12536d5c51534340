//! `netconf schemas`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use futures_util::{StreamExt, stream};
use indicatif::ProgressBar;
use netconf_codegen::device::{Header, Listed, Record, Reference, Role};
use netconf_runtime::client::{Module, ModuleList};
use netconf_runtime::{Error, Session};
use netconf_syntax::name::is_identifier;

use crate::device::{Device, hang_up};
use crate::failure::{Failure, Result, Status};
use crate::terminal::{self, Escape, count};

/// Requests in flight, which hide the round trip to a distant device.
const PIPELINE: usize = 8;

#[derive(clap::Args)]
pub struct Schemas {
    #[command(flatten)]
    device: Device,
    /// The folder to fill
    #[arg(short, long, value_name = "DIR", default_value = "yang")]
    output: PathBuf,
    /// Download only this module, with all that it needs and its deviations; repeatable
    #[arg(short, long = "module", value_name = "MODULE")]
    modules: Vec<String>,
    /// Download again what the folder has
    #[arg(long)]
    refresh: bool,
}

impl Schemas {
    pub async fn run(mut self) -> Result {
        download(&self.device.connect().await?, &self.output, &self.modules, self.refresh).await
    }
}

/// Fills the folder, and ends the session. The status is `No` if the device withheld a module, or its YANG library.
pub async fn download(session: &Session, folder: &Path, only: &[String], refresh: bool) -> Result {
    let ModuleList { modules: listed, library_error, schemas_error, .. } = session.module_list().await?;
    if let Some(error) = &library_error {
        terminal::error(format_args!(
            "cannot read the YANG library, so modules and features may be missing: {error}"
        ));
    }
    if let Some(error) = &schemas_error {
        terminal::warn(format_args!(
            "cannot read /netconf-state/schemas, so modules may be missing: {error}"
        ));
    }
    let mut wanted = first_round(&listed, only)?;
    fs::create_dir_all(folder).map_err(Failure::io("create", folder))?;
    let bar = terminal::progress("Downloading", Some(0));
    let fetcher = Fetcher { session, folder, refresh, bar: &bar };
    let (mut asked, mut files, mut refusals) = (BTreeSet::new(), BTreeMap::new(), Vec::new());
    let mut downloaded = 0;
    while !wanted.is_empty() {
        asked.extend(wanted.iter().cloned());
        bar.inc_length(wanted.len() as u64);
        let mut results =
            stream::iter(&wanted).map(|it| fetcher.fetch(it)).buffered(PIPELINE).zip(stream::iter(&wanted));
        let mut needs = BTreeSet::new();
        while let Some((result, reference)) = results.next().await {
            match result? {
                Fetched::Refused(cause) => refusals.push(format!("{}: {cause}", label(reference))),
                Fetched::File { header, is_new } => {
                    downloaded += usize::from(is_new);
                    needs.extend(header.needs.iter().map(|need| resolved(need, &listed)));
                    let deviations =
                        listed.iter().filter(|it| it.name == header.name).flat_map(|it| &it.deviations);
                    needs.extend(deviations.map(|name| resolved(&(name.clone(), None), &listed)));
                    files.insert(reference.clone(), header);
                }
            }
        }
        drop(results);
        wanted = &needs - &asked;
    }
    bar.finish_and_clear();
    hang_up(session).await;

    refusals.iter().for_each(|refusal| terminal::error(format_args!("cannot download {refusal}")));
    if files.is_empty() {
        return Err(Failure::new(Status::No, "the device gave no module; its vendor may publish them"));
    }
    // A module that an earlier run with other modules saved is still the device's.
    let is_kept = |it: &Reference| asked.contains(it) || saved(folder, it).is_some();
    terminal::save(&folder.join(Record::FILE), &record(&listed, &files, is_kept).to_string())?;
    let (all, kept) = (count(files.len(), "file"), files.len() - downloaded);
    terminal::note(format_args!(
        "{all} in {}: {downloaded} downloaded, {kept} there already.",
        folder.display()
    ));
    Ok(Status::of(refusals.is_empty() && library_error.is_none()))
}

fn first_round(listed: &[Module], only: &[String]) -> Result<BTreeSet<Reference>> {
    let reference = |module: &Module| (module.name.clone(), module.revision.clone());
    if only.is_empty() {
        return Ok(listed.iter().map(reference).collect());
    }
    let find = |asked: &String| {
        let fits = |module: &&Module| *asked == module.name || *asked == label(&reference(module));
        let missing = || {
            Failure::cannot_run(format_args!(
                "the device has no module {asked:?}; `netconf hello` lists them"
            ))
        };
        listed
            .iter()
            .filter(fits)
            .max_by_key(|module| module.is_implemented)
            .map(reference)
            .ok_or_else(missing)
    };
    only.iter().map(find).collect()
}

/// An import without a revision means the one that the device implements, or else its newest.
fn resolved((name, revision): &Reference, listed: &[Module]) -> Reference {
    let modules =
        listed.iter().filter(|module| module.name == *name).map(|it| (it.is_implemented, &it.revision));
    let parts =
        listed.iter().flat_map(|module| module.submodules.iter().map(|part| (module.is_implemented, part)));
    let parts =
        parts.filter(|(_, (part, _))| part == name).map(|(is_implemented, part)| (is_implemented, &part.1));
    (name.clone(), revision.clone().or_else(|| modules.chain(parts).max()?.1.clone()))
}

fn label((name, revision): &Reference) -> String {
    revision.as_ref().map_or_else(|| name.clone(), |revision| format!("{name}@{revision}"))
}

/// Neither a name nor a revision that passes can lead out of the folder, or break a line of the record.
fn is_safe((name, revision): &Reference) -> bool {
    let is_plain =
        |text: &String| text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
    is_identifier(name)
        && is_plain(name)
        && revision.iter().all(is_plain)
        && label(&(name.clone(), revision.clone())).len() < 240
}

pub fn file_of(folder: &Path, reference: &Reference) -> Option<PathBuf> {
    is_safe(reference).then(|| folder.join(label(reference) + ".yang"))
}

/// The file of an earlier run, if it is whole.
fn saved(folder: &Path, reference: &Reference) -> Option<Header> {
    Header::read(&fs::read(file_of(folder, reference)?).ok()?)
        .ok()
        .filter(|header| header.name == reference.0)
}

struct Fetcher<'a> {
    session: &'a Session,
    folder: &'a Path,
    refresh: bool,
    bar: &'a ProgressBar,
}

enum Fetched {
    File { header: Header, is_new: bool },
    Refused(String),
}

impl Fetcher<'_> {
    async fn fetch(&self, reference: &Reference) -> Result<Fetched> {
        let fetched = self.read_or_download(reference).await;
        self.bar.set_message(terminal::escaped(reference.0.clone(), Escape::Text));
        self.bar.inc(1);
        fetched
    }

    async fn read_or_download(&self, reference @ (name, revision): &Reference) -> Result<Fetched> {
        let Some(file) = file_of(self.folder, reference) else {
            return Ok(Fetched::Refused("that is no name of a YANG module".into()));
        };
        // Without a revision, nothing says that the device's text is still the same.
        if !self.refresh
            && revision.is_some()
            && let Some(header) = saved(self.folder, reference)
        {
            return Ok(Fetched::File { header, is_new: false });
        }
        let request =
            revision.iter().fold(self.session.get_schema(name), |it, revision| it.revision(revision));
        let text = match request.await {
            Ok(reply) => reply.into_inner(),
            Err(error @ (Error::Device(_) | Error::InvalidReply(_))) => {
                return Ok(Fetched::Refused(error.to_string()));
            }
            Err(error @ Error::Unsupported { .. }) => return Err(error.into()),
            Err(error) => return Err(Failure::cannot_run(format_args!("{error}; run this again to resume"))),
        };
        let text = format!("{}\n", text.trim());
        Ok(match Header::read(text.as_bytes()) {
            Ok(header) if header.name == *name => {
                terminal::save(&file, &text)?;
                Fetched::File { header, is_new: true }
            }
            Ok(header) => {
                Fetched::Refused(format!("the device sent the module {:?} in its place", header.name))
            }
            Err(cause) => {
                // Kept under a name that nothing loads, for the user to repair.
                let kept = file.with_extension("yang.broken");
                terminal::save(&kept, &text)?;
                Fetched::Refused(format!("it is not YANG ({cause}); the text is in {}", kept.display()))
            }
        })
    }
}

fn record(
    listed: &[Module],
    files: &BTreeMap<Reference, Header>,
    is_kept: impl Fn(&Reference) -> bool,
) -> Record {
    // The loader goes by the revision inside a file, whatever the device said.
    let true_revision = |it: &Reference| files.get(it).map_or(&it.1, |header| &header.revision).clone();
    let names =
        |all: &[String]| all.iter().filter(|name| is_safe(&((*name).clone(), None))).cloned().collect();
    let mut modules = Vec::new();
    for module in listed {
        let reference = (module.name.clone(), module.revision.clone());
        if is_safe(&reference) && is_kept(&reference) {
            let is_part = files.get(&reference).is_some_and(|header| header.is_submodule);
            let role = match module.is_implemented {
                _ if is_part => Role::Submodule,
                true => Role::Implemented,
                false => Role::Imported,
            };
            let mut entry = Listed::new(role, &module.name, true_revision(&reference));
            entry.features = names(&module.features);
            entry.deviations = names(&module.deviations);
            modules.push(entry);
        }
    }
    for (reference, header) in files.iter().filter(|(it, _)| !listed.iter().any(|module| module.name == it.0))
    {
        let role = if header.is_submodule { Role::Submodule } else { Role::Imported };
        modules.push(Listed::new(role, &header.name, true_revision(reference)));
    }
    modules.retain(|module| is_safe(&(module.name.clone(), module.revision.clone())));
    modules.sort_by(|a, b| (a.role, &a.name, &a.revision).cmp(&(b.role, &b.name, &b.revision)));
    modules.dedup();
    Record::new(modules)
}
