//! What a manager gets unasked: progress, and notifications.

use tokio::sync::{broadcast, mpsc};
use tokio::task::JoinSet;

use super::messages::message;
use super::{Progress, SYSLOG_RAW};
use crate::Fault;
use crate::link::{Handle, Link};
use crate::protocol::frame::Kind;
use crate::protocol::payload::{self, attribute};
use crate::protocol::{Channel, Interest};

pub async fn listen_for_progress(
    channel: Handle,
    reports: broadcast::Sender<(String, Progress)>,
) -> Result<(), Fault> {
    loop {
        match channel.request().await?.body.and_then(|body| payload::expect("rpc-progress", &body)) {
            Ok(report) => {
                reports.send((attribute(&report, "id").unwrap_or("").into(), Progress::read(&report))).ok();
                channel.reply(Kind::Rpy, message("ok", None, "")?);
            }
            Err(fault) => channel.refuse(&fault),
        }
    }
}

/// Accepts the agent's notification channels, until the session ends.
pub async fn collect(link: Link, entries: mpsc::Sender<String>, limit: usize) -> Result<(), Fault> {
    let mut channels = JoinSet::new();
    loop {
        let start = link.next_start().await?;
        let answer = if start.initialization.is_empty() { "" } else { "<ok />" };
        channels.spawn(read_entries(link.accept(answer, limit)?, start.profile, entries.clone()));
        while channels.try_join_next().is_some() {}
    }
}

/// RFC 3195 §3 and §4. An entry is acknowledged once there is room for it.
async fn read_entries(channel: Handle, profile: &str, entries: mpsc::Sender<String>) -> Result<(), Fault> {
    if profile == SYSLOG_RAW {
        channel.refuse_requests();
        channel.send(b"\r\n".into(), Interest::Keep)?;
        loop {
            let answer = channel.until(Channel::take_reply).await?;
            for line in String::from_utf8_lossy(&answer.body?).lines() {
                entries.send(line.into()).await.ok();
            }
        }
    }
    loop {
        match channel.request().await?.body.and_then(|body| payload::element(&body)) {
            Ok(element) => {
                if element.name() == "entry" {
                    entries.send(element.text().into()).await.ok();
                }
                channel.reply(Kind::Rpy, payload::beep("<ok />"));
            }
            Err(fault) => channel.refuse(&fault),
        }
    }
}
