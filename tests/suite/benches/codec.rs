//! The XML codec on 100,000 interfaces, beside a bare quick-xml event loop.

use std::hint::black_box;

use netconf_runtime::{diff, xml};
use netconf_suite::ietf::Root;
use netconf_suite::timing::{fastest, report};
use quick_xml::events::Event;

fn bare_loop(document: &[u8]) -> usize {
    let (mut reader, mut events) = (quick_xml::Reader::from_reader(document), 0);
    while !matches!(black_box(reader.read_event().expect("well-formed XML")), Event::Eof) {
        events += 1;
    }
    events
}

fn main() {
    let document = netconf_suite::interfaces(100_000);
    let decode = || xml::from_slice::<Root>(&document).expect("valid data");
    let root = decode();
    let mut changed = root.clone();
    changed.interfaces.interface.iter_mut().step_by(100).for_each(|port| port.description = None);

    let (bare, decoding) = (fastest(|| bare_loop(&document)), fastest(decode));
    report("XML to typed data", decoding, "a bare quick-xml loop", bare);
    report("typed data to XML", fastest(|| xml::to_string(&root)), "a bare quick-xml loop", bare);
    report("diff, 1% changed", fastest(|| diff(&root, &changed)), "one decode", decoding);
    report("diff, all new", fastest(|| diff(&Root::default(), &root)), "one decode", decoding);
}
