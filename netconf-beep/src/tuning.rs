//! The one exchange of a tuning profile, which may ride on the start of its channel (RFC 3080 §2.3.1.2).

use netconf_runtime::xml::Element;

use crate::Fault;
use crate::link::{Handle, Link};
use crate::protocol::frame::Kind;
use crate::protocol::{SMALL_MESSAGE, payload};

const ATTEMPTS: usize = 3;

/// Makes the request, and gives its channel and the answer.
pub async fn request(link: &Link, profile: &'static str, request: &str) -> Result<(Handle, Vec<u8>), Fault> {
    let (channel, mut answer) = link.start(profile, request, SMALL_MESSAGE).await?;
    channel.refuse_requests();
    // The peer passed over the initialization.
    if answer.is_empty() {
        answer = channel.ask(payload::beep(request)).await?.body?;
    }
    Ok((channel, answer))
}

/// Serves requests until `judge` lets one pass, and refuses channels of any other profile meanwhile.
pub async fn serve<T, F: Future<Output = Result<T, Fault>>>(
    link: &Link,
    profile: &'static str,
    success: &str,
    judge: impl Fn(Element) -> F,
) -> Result<T, Fault> {
    let (mut latest, mut starts, mut attempts) = (None::<Handle>, 0, 0);
    loop {
        let (request, channel) = tokio::select! {
            start = link.next_start() => {
                let start = start?;
                if start.profile != profile {
                    link.refuse_start(530, "log in first");
                    continue;
                }
                starts += 1;
                if starts > ATTEMPTS {
                    return Err(Fault::Limit(format!("more than {ATTEMPTS} channels of {profile}")));
                }
                // RFC 3080 §2: there is one tuning channel at a time.
                latest.take().inspect(Handle::refuse_requests);
                if start.initialization.is_empty() {
                    latest = Some(link.accept("", SMALL_MESSAGE)?);
                    continue;
                }
                (Ok(start.initialization), None)
            }
            Some(request) = async { latest.as_ref()?.request().await.ok() } => (request.body, latest.take()),
        };
        let outcome = async { judge(payload::element(&request?)?).await }.await;
        let (kind, answer) = match &outcome {
            Ok(_) => (Kind::Rpy, success.into()),
            Err(fault) => (Kind::Err, payload::error(fault)),
        };
        let channel = channel.inspect(|channel| channel.reply(kind, payload::beep(&answer)));
        let channel = channel.map_or_else(|| link.accept(&answer, SMALL_MESSAGE), Ok)?;
        attempts += 1;
        if outcome.is_ok() || attempts == ATTEMPTS {
            channel.refuse_requests();
            return outcome;
        }
        latest = Some(channel);
    }
}
