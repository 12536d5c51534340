//! Replies that are read entry by entry.

use netconf_lab::Lab;
use netconf_runtime::Datastore::{Candidate, Running};
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::{Error, Filter, Session, xml};
use netconf_suite::{ietf, lab_device};

use crate::scripted::trickling;
use crate::{connect, interfaces};

fn reply(attributes: &str, lab: &str, after: &str) -> String {
    format!(
        "<?xml version='1.0'?><nc:rpc-reply xmlns:nc='urn:ietf:params:xml:ns:netconf:base:1.0' {attributes}>\
         <nc:data><lab xmlns='urn:example:lab'>{lab}</lab></nc:data>{after}</nc:rpc-reply>]]>]]>"
    )
}

/// Each rule as `name=note`, with `!` if it has an action, or the error in its place.
async fn rules(device: &Session) -> Vec<Result<String, Error>> {
    let mut entries = device.get_config(Running, lab_device::root().lab().rule(..)).entries().await.unwrap();
    let mut found = Vec::new();
    while let Some(entry) = entries.next().await.transpose() {
        found.push(entry.map(|entry| {
            let (name, rule) = entry.into_inner();
            format!(
                "{name}={}{}",
                rule.note.unwrap_or_default(),
                if rule.action.is_some() { "!" } else { "" }
            )
        }));
    }
    found
}

#[tokio::test]
async fn entries_are_those_of_the_whole_reply() {
    let lab = Lab::start();
    let device = connect(&lab).await;
    device.edit_config(Candidate, &interfaces(200)).await.unwrap();
    let addresses = ietf::root().interfaces().interface(..).ipv4().address(..);
    let mut entries = device.get_config(Candidate, addresses.clone()).entries().await.unwrap();
    let mut found = Vec::new();
    while let Some(entry) = entries.next().await.unwrap() {
        found.push(entry.strict().unwrap());
    }
    assert!(found.len() >= 200);
    assert_eq!(found, *device.get_config(Candidate, addresses).await.unwrap());

    let everything = device.get_config(Candidate, Filter::all().untyped(ietf::schema()));
    let (mut parts, mut count) =
        (everything.split_at(ietf::root().interfaces().interface(..)).await.unwrap(), 0);
    while let Some(part) = parts.next().await.unwrap() {
        let entries = xml::to_string(&*part).unwrap().matches("<interface>").count();
        assert!(entries <= 1);
        count += entries;
    }
    assert_eq!(count, 200);
}

#[tokio::test]
async fn markup_may_be_split_anywhere_and_hide_in_text() {
    let lab = "<level>1</level><!-- <rule> --><rule a='/>'><name>a</name><note><![CDATA[</rule>]]]]>&gt;</note></rule>\n\
               <?pi </lab> ?><limits/><rule ><name>ü</name><drop/></rule >";
    for at_once in [1, 2, 3, 7, 1000] {
        let found = rules(&trickling(vec![reply("message-id='1'", lab, "")], at_once).await).await;
        assert_eq!(found.into_iter().map(Result::unwrap).collect::<Vec<_>>(), ["a=</rule>]]>", "ü=!"]);
    }
}

#[tokio::test]
async fn a_bad_entry_an_error_or_a_cut_never_passes_for_the_end() {
    let error = "<nc:rpc-error><nc:error-tag>too-big</nc:error-tag><nc:error-severity>error</nc:error-severity></nc:rpc-error>";
    let whole =
        reply("message-id='1'", "<rule><note>keyless</note></rule><rule><name>a</name></rule>", error);
    let found = rules(&trickling(vec![whole.clone()], 9).await).await;
    assert!(
        matches!(&found[..], [Err(Error::InvalidReply(_)), Ok(_), Err(last)] if last.has_tag(ErrorTag::TooBig)),
        "{found:?}"
    );

    for ending in ["", "]]>]]>"] {
        let cut = format!("{}{ending}", &whole[..whole.find("</lab>").unwrap()]);
        let found = rules(&trickling(vec![cut], 9).await).await;
        assert!(found.last().unwrap().as_ref().is_err_and(Error::outcome_is_unknown), "{found:?}");
    }
}

// Huawei.
#[tokio::test]
async fn an_entry_that_straddles_two_pages_comes_whole() {
    let ports = |attributes: &str, entries: &str| {
        format!(
            "<rpc-reply {attributes}><data><interfaces xmlns='urn:ietf:params:xml:ns:yang:ietf-interfaces'>\
             {entries}</interfaces></data></rpc-reply>]]>]]>"
        )
    };
    let port = |name: &str, version: u8| {
        format!(
            "<interface><name>{name}</name><ipv{version} xmlns='urn:ietf:params:xml:ns:yang:ietf-ip'><mtu>1500</mtu></ipv{version}></interface>"
        )
    };
    let pages = vec![
        ports("message-id='1' set-id='7'", &(port("a", 4) + &port("b", 4))),
        ports("message-id='2' set-id='7'", &(port("b", 6) + &port("c", 4))),
        ports("message-id='3'", &(port("d", 4) + &port("e", 6))),
    ];
    let device = trickling(pages, 50).await;
    let mut entries = device.get(ietf::root().interfaces().interface(..)).entries().await.unwrap();
    let mut found = Vec::new();
    while let Some(entry) = entries.next().await.unwrap() {
        let (name, port) = entry.strict().unwrap();
        found.push(format!("{name}{}", u8::from(port.ipv4.is_some()) + u8::from(port.ipv6.is_some())));
    }
    assert_eq!(found, ["a1", "b2", "c1", "d1", "e1"]);
}
