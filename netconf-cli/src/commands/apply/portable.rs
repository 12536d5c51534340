//! Handing a job to another process, which reads the same files itself.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use netconf_codegen::device::Record;

use super::intent::Job;
use crate::failure::{Failure, Result};

impl Job {
    pub(super) fn make_portable(&mut self) -> Result<()> {
        let is_stdin = |file: &Path| file == Path::new("-");
        let files = [Some(self.inventory()?), self.shared_file(), self.device.ssh.password_file.as_deref()];
        if files.into_iter().flatten().any(is_stdin) {
            return Err(Failure::cannot_run(
                "workers cannot read this command's standard input; name a file",
            ));
        }
        if self.device.ssh.ask_password {
            return Err(Failure::cannot_run(
                "workers cannot ask for a password; give --password-file, or set NETCONF_PASSWORD for them",
            ));
        }
        if self.device.trace.is_some() {
            return Err(Failure::cannot_run("--trace records one session, and workers open several"));
        }
        let folder = std::env::current_dir().map_err(Failure::io("read", Path::new(".")))?;
        let (ssh, tls) = (&mut self.device.ssh, &mut self.device.tls);
        let optional = [&mut ssh.password_file, &mut ssh.known_hosts, &mut self.inventory]
            .into_iter()
            .chain([&mut tls.ca, &mut tls.pinned_cert, &mut tls.cert, &mut tls.key]);
        let ssh_config = ssh.ssh_config.as_mut().filter(|file| *file != Path::new("none"));
        for path in
            optional.flatten().chain(ssh_config).chain(&mut ssh.identity).chain(&mut self.model.folders)
        {
            if !path.starts_with("~") {
                *path = folder.join(&path);
            }
        }
        self.device.folder = Some(folder);
        Ok(())
    }

    pub(super) fn read_model(&self, seen: &mut dyn FnMut(&[u8])) -> Result<()> {
        let (mut waiting, mut visited) = (self.model.folders.clone(), HashSet::new());
        while let Some(path) = waiting.pop() {
            let unreadable = Failure::io("read", &path);
            let is_module = path.extension().is_some_and(|it| it == "yang" || it == "yin");
            if path.is_dir() && visited.insert(path.canonicalize().map_err(&unreadable)?) {
                let entries = fs::read_dir(&path).and_then(|it| it.map(|entry| Ok(entry?.path())).collect());
                let mut entries: Vec<PathBuf> = entries.map_err(unreadable)?;
                entries.sort();
                waiting.extend(entries);
            } else if path.is_file() && (is_module || path.ends_with(Record::FILE)) {
                seen(&fs::read(&path).map_err(unreadable)?);
            }
        }
        Ok(())
    }
}
