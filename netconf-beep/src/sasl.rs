//! SASL PLAIN (RFC 4616) as a profile of BEEP (RFC 3080 §4.1).

use std::sync::Arc;

use netconf_runtime::xml::Element;

use crate::link::Link;
use crate::protocol::payload::{self, attribute};
use crate::{Fault, tuning};

pub const PROFILE: &str = "http://iana.org/beep/SASL/PLAIN";

/// Says whether a user has a password.
pub type Passwords = Arc<dyn Fn(&str, &str) -> bool + Send + Sync>;

pub async fn log_in(link: &Link, user: &str, password: &str) -> Result<(), Fault> {
    if link.require(PROFILE).await.is_err() {
        return Err(Fault::refused(534, "the agent takes no password, or has taken the certificate instead"));
    }
    let blob = format!("<blob>{}</blob>", payload::to_base64(&format!("\0{user}\0{password}")));
    let (channel, answer) = tuning::request(link, PROFILE, &blob).await?;
    if attribute(&payload::expect("blob", &answer)?, "status") != Some("complete") {
        return Err(Fault::message("the agent sent a challenge, which SASL PLAIN does not have"));
    }
    // RFC 4744 §2.1.
    channel.close_and_wait().await
}

/// Gives the name of the user who logs in.
pub async fn authenticate(link: &Link, passwords: &Passwords) -> Result<String, Fault> {
    tuning::serve(link, PROFILE, "<blob status='complete' />", |blob| verify(blob, passwords.clone())).await
}

async fn verify(blob: Element, passwords: Passwords) -> Result<String, Fault> {
    let failure = || Fault::refused(535, "authentication failed");
    if blob.name() != "blob" {
        return Err(Fault::refused(501, "expected <blob>"));
    }
    let message = String::from_utf8(payload::from_base64(blob.text().as_bytes())?).map_err(|_| failure())?;
    let is_aborted = attribute(&blob, "status") == Some("abort");
    let check = move || {
        let [acts_as, user, password] = message.split('\0').collect::<Vec<_>>()[..] else { return None };
        let is_sound =
            !is_aborted && !user.is_empty() && !password.is_empty() && ["", user].contains(&acts_as);
        (is_sound && passwords(user, password)).then(|| user.to_owned())
    };
    tokio::task::spawn_blocking(check).await.ok().flatten().ok_or_else(failure)
}
