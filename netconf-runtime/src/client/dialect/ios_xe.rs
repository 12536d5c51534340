//! Cisco IOS XE, with `netconf-yang`.

use super::rules::Save;
use super::{Rules, markup};

pub(super) const RULES: Rules = Rules {
    name: "ios-xe",
    marks: &[
        // Users' hellos.
        "http://cisco.com/yang/cisco-ia",
        "http://cisco.com/ns/yang/Cisco-IOS-XE-",
        "http://cisco.com/ns/cisco-xe-",
        "http://cisco.com/ns/yang/cisco-xe-",
        // A captured hello that lists its modules only in the library. No RFC has this version.
        "urn:ietf:params:netconf:capability:notification:1.1",
    ],
    // Captures have the interfaces in OpenConfig's model, and in the IETF's too.
    checkpoints_only_edited: true,
    // Cisco's terraform-provider-iosxe, and ncclient's handler.
    needs_saving: true,
    save: Some(Save { operation: r#"<save-config xmlns="http://cisco.com/yang/cisco-ia"/>"#, failure }),
    ..Rules::STANDARD
};

/// Users' logs have "Save running-config successful". We found none of a failure, so all else counts as one.
fn failure(reply: &str) -> Option<String> {
    let result = markup::text_of(reply, "result").ok()??;
    let words = result.to_lowercase();
    let has_any =
        |wanted: &[&str]| words.split(|c: char| !c.is_alphabetic()).any(|word| wanted.contains(&word));
    let is_success =
        has_any(&["successful", "successfully", "saved", "ok"]) && !has_any(&["not", "failed", "error"]);
    (!is_success).then_some(result)
}
