//! `netconf subscribe`.

use std::time::Duration;

use netconf_runtime::client::{Event, Subscription};
use netconf_runtime::{Datastore, DateTime, Error, Schema, Session, json};

use crate::device::{Device, hang_up, heard_for_json};
use crate::failure::{Failure, Result, Status};
use crate::model::Model;
use crate::selection::Selection;
use crate::terminal::{self, Escape};
use crate::values::{Source, seconds};

#[derive(clap::Args)]
pub struct Subscribe {
    #[command(flatten)]
    device: Device,
    /// The stream of events [default: NETCONF]
    #[arg(long, value_name = "NAME")]
    stream: Option<String>,
    /// Start with the events since then, such as 2025-01-31T12:00:00Z
    #[arg(long, value_name = "TIME")]
    replay_from: Option<DateTime>,
    /// End at this time
    #[arg(long, value_name = "TIME")]
    until: Option<DateTime>,
    /// Subscribe to the data of a datastore in place of events (YANG-Push): to all of it, then its changes
    #[arg(long, value_name = "DATASTORE", conflicts_with_all = ["stream", "replay_from"])]
    push: Option<Source>,
    /// Have all the data pushed this often, in place of its changes
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "push")]
    every: Option<Duration>,
    /// End after so many notifications
    #[arg(long, value_name = "NUMBER")]
    count: Option<u64>,
    /// Print a line of JSON for each, with its data if the model has it
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    model: Model,
}

impl Subscribe {
    pub async fn run(mut self) -> Result {
        let schema = self.model.schema_if_given()?;
        let filter = self.selection.filter(schema)?;
        let session = self.device.connect().await?;
        let mut events = if let Some(source) = self.push {
            let push = session.push(Datastore::from(source), filter);
            let push = self.every.into_iter().fold(push, |push, period| push.every(period));
            self.until.iter().fold(push, |push, time| push.until(time.clone())).await?.into_events()
        } else {
            self.request(&session).filter(filter).await?
        };
        terminal::note("Subscribed.");
        let (mut status, mut shown) = (Status::Done, 0);
        while self.count.is_none_or(|count| shown < count) && !terminal::reader_left() {
            let event = match self.next(&mut events).await {
                Ok(Some(event)) => event,
                Ok(None) if self.is_over() || !session.is_closed() => break,
                Ok(None) => return Err(Failure::cannot_run("the device ended the session")),
                Err(missed @ Error::MissedNotifications { .. }) => {
                    terminal::error(missed);
                    status = Status::No;
                    continue;
                }
                Err(error) => return Err(error.into()),
            };
            self.show(&event, schema)?;
            shown += 1;
            let is_standard = event.namespace().is_some_and(|namespace| namespace.starts_with("urn:ietf:"));
            match event.name().filter(|_| is_standard).unwrap_or_default() {
                "notificationComplete" | "subscription-completed" => break,
                // netopeer2 says this at the stop time too.
                "subscription-terminated" if self.is_over() || self.is_at_end(&event) => break,
                "subscription-terminated" => {
                    return Err(Failure::new(Status::No, "the device ended the subscription"));
                }
                _ => {}
            }
        }
        hang_up(&session).await;
        Ok(status)
    }

    fn request<'a>(&self, session: &'a Session) -> netconf_runtime::client::Subscribe<'a> {
        // RFC 5277 has a stop time only for a replay.
        let is_classic = session.capabilities().has(":notification")
            && (self.until.is_none() || self.replay_from.is_some());
        let request =
            if is_classic { session.create_subscription() } else { session.establish_subscription() };
        let request = self.stream.iter().fold(request, |it, name| it.stream(name));
        let request = self.replay_from.iter().fold(request, |it, time| it.replay_from(time.clone()));
        self.until.iter().fold(request, |it, time| it.until(time.clone()))
    }

    fn time_left(&self) -> Option<Duration> {
        let end = self.until.as_ref()?.to_system_time()?;
        Some(end.duration_since(std::time::SystemTime::now()).unwrap_or_default())
    }

    fn is_over(&self) -> bool {
        self.time_left() == Some(Duration::ZERO)
    }

    /// By the device's clock, which may be ahead of ours.
    fn is_at_end(&self, event: &Event) -> bool {
        let end = self.until.as_ref().and_then(DateTime::to_system_time);
        end.is_some() && event.time().and_then(|time| time.to_system_time()) >= end
    }

    /// A device may reach the stop time of a replay without a word.
    async fn next(&self, events: &mut Subscription) -> std::result::Result<Option<Event>, Error> {
        const GRACE: Duration = Duration::from_secs(5);
        match self.time_left() {
            Some(left) => tokio::time::timeout(left + GRACE, events.next()).await.unwrap_or(Ok(None)),
            None => events.next().await,
        }
    }

    fn show(&self, event: &Event, schema: Option<&'static Schema>) -> Result<()> {
        if !self.json {
            return terminal::print_safe(&terminal::finished(event.as_xml().trim().into(), Escape::Xml));
        }
        let notice =
            schema.map(|schema| event.untyped(schema)).transpose().inspect_err(|error| terminal::warn(error));
        let notice = notice.ok().flatten().flatten();
        let parent =
            notice.as_ref().map(|it| it.parent()).filter(|it| !it.is_root()).map(|it| it.to_string());
        let data = notice.and_then(|notice| {
            let text = json::to_string(&heard_for_json(notice.into_reply()))
                .inspect_err(|error| terminal::warn(error));
            serde_json::from_str::<serde_json::Value>(&text.ok()?).ok()
        });
        let (namespace, name) = (event.namespace(), event.name());
        let time = event.time().map(|time| time.to_string());
        let line = serde_json::json!({ "time": time, "namespace": namespace, "name": name, "parent": parent, "data": data, "xml": event.as_xml() });
        terminal::print_safe(&terminal::finished(line.to_string(), Escape::Json))
    }
}
