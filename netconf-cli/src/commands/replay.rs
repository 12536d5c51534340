//! `netconf replay`.

use std::path::PathBuf;

use netconf_runtime::transport;

use crate::failure::{Failure, Result, Status};

#[derive(clap::Args)]
pub struct Replay {
    /// A file that --trace wrote
    file: PathBuf,
}

impl Replay {
    pub async fn run(self) -> Result {
        let device = transport::Replay::from_file(&self.file)?;
        let played = device.serve(tokio::io::join(tokio::io::stdin(), tokio::io::stdout())).await;
        played.map(|()| Status::Done).map_err(|departure| Failure::new(Status::No, departure))
    }
}
