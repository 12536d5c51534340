//! All fuzz targets in one program, since it is linked once. `FUZZ_TARGET` names the one to run.
#![no_main]

mod beep;
mod data;
mod expressions;
mod files;
mod protocol;
mod server;

use std::sync::LazyLock;

/// tests/suite/yang/kinds, which has every kind of node and every type.
mod kinds {
    include!(concat!(env!("FUZZ_MODELS"), "/kinds.rs"));
}

static TARGET: LazyLock<fn(&[u8])> = LazyLock::new(|| match std::env::var("FUZZ_TARGET").as_deref() {
    Ok("framing") => protocol::framing,
    Ok("message") => protocol::message,
    Ok("beep") => beep::frames,
    Ok("xml") => data::xml,
    Ok("json") => data::json,
    Ok("edit") => data::edit,
    Ok("xpath") => expressions::xpath,
    Ok("path") => expressions::path,
    Ok("pattern") => expressions::pattern,
    Ok("known_hosts") => files::known_hosts,
    Ok("ssh_config") => files::ssh_config,
    Ok("yang") => files::yang,
    Ok("server") => server::dispatch,
    other => panic!("FUZZ_TARGET must name a folder in fuzz/seeds, not {other:?}"),
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| TARGET(input));

/// Has another parser judge what we wrote: any number of elements.
fn assert_well_formed(xml: &str) {
    // That parser recurses.
    if xml.matches('<').count() < 400 {
        let content = xml.strip_prefix(r#"<?xml version="1.0" encoding="UTF-8"?>"#).unwrap_or(xml);
        if let Err(error) = roxmltree::Document::parse(&format!("<all>{content}</all>")) {
            panic!("{error}: {xml}");
        }
    }
}
