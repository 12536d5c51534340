//! `netconf completions` and `netconf man`.

use std::fs;
use std::path::PathBuf;

use clap::CommandFactory;

use crate::failure::{Failure, Result, Status};
use crate::{Arguments, terminal};

#[derive(clap::Args)]
pub struct Completions {
    /// The shell to print them for
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
pub struct Man {
    /// Write netconf.1 and a page for each command into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Completions {
    pub fn run(self) -> Result {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "netconf", &mut script);
        terminal::print(String::from_utf8_lossy(&script)).map(|()| Status::Done)
    }
}

impl Man {
    pub fn run(self) -> Result {
        if let Some(folder) = &self.output {
            let written = fs::create_dir_all(folder)
                .and_then(|()| clap_mangen::generate_to(Arguments::command(), folder));
            return written.map(|()| Status::Done).map_err(Failure::io("write to", folder));
        }
        let mut page = Vec::new();
        clap_mangen::Man::new(Arguments::command()).render(&mut page).map_err(Failure::cannot_run)?;
        terminal::print(String::from_utf8_lossy(&page)).map(|()| Status::Done)
    }
}
