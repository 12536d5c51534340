//! The codecs and diff, beside libyang, hand-written serde structs and a bare quick-xml event loop.

mod counters;
mod handwritten;
mod untyped;

use std::hint::black_box;
use std::time::Duration;

use netconf_runtime::{Typed, diff, json, xml};
use netconf_suite::libyang::Libyang;
use netconf_suite::measure::{fastest, in_child, report, report_memory, resident};
use netconf_suite::yanglint::Yanglint;
use netconf_suite::{ietf, interfaces, on_demand, openconfig};
use quick_xml::events::Event;

const LIBYANG_RUNS: usize = 3;

fn main() {
    if let Some(job) = in_child::job() {
        return in_child::answer(&[match &*job {
            "interfaces" => tree_size::<ietf::Root>(&interfaces(100_000)),
            _ => tree_size::<openconfig::Root>(&counters::document()),
        }]);
    }

    let (libyang, document) = (Libyang::compile(), interfaces(100_000));
    println!("100,000 interfaces, {} MB of XML", document.len() / 1_000_000);
    let (reading, writing) = codecs::<ietf::Root>(&document, &libyang, &Yanglint::ietf(), "interfaces");
    untyped::compare::<ietf::Root, on_demand::ietf::Root>(&document);
    let structs = handwritten::read(&document);
    report("XML to typed data", reading, "serde structs", fastest(|| handwritten::read(&document)));
    report("typed data to XML", writing, "serde structs", fastest(|| handwritten::write(&structs)));

    let root: ietf::Root = xml::from_slice(&document).expect("sound data");
    let mut changed = root.clone();
    changed.interfaces.interface.iter_mut().step_by(100).for_each(|port| port.description = None);
    report("diff, 1% changed", fastest(|| diff(&root, &changed)), "one decode", reading);
    report("diff, all new", fastest(|| diff(&ietf::Root::default(), &root)), "one decode", reading);
    drop((root, changed, structs));

    let Some(folder) = option_env!("NETCONF_OPENCONFIG") else {
        return println!(
            "\nOpenConfig is left out: set NETCONF_OPENCONFIG to its folder, as scripts/bench does."
        );
    };
    let document = counters::document();
    println!("\nOpenConfig counters, {} MB of XML", document.len() / 1_000_000);
    codecs::<openconfig::Root>(
        &document,
        &libyang,
        &Yanglint::among(folder, openconfig::schema()),
        "counters",
    );
    untyped::compare::<openconfig::Root, on_demand::openconfig::Root>(&document);
}

/// Gives the times to read and to write XML.
fn codecs<T: Typed>(document: &[u8], libyang: &Libyang, model: &Yanglint, job: &str) -> (Duration, Duration) {
    let read = || xml::from_slice::<T>(document).expect("sound data");
    let (root, reading, theirs) = (read(), fastest(read), libyang.codec(model, document, LIBYANG_RUNS));
    let writing = fastest(|| xml::to_string(&root));
    report("XML to typed data", reading, "a bare quick-xml loop", fastest(|| bare_loop(document)));
    report("XML to typed data", reading, "libyang", theirs.parse);
    report("typed data to XML", writing, "libyang", theirs.print);
    let [tree_size] = in_child::ask(job);
    report_memory("the tree", tree_size, "libyang", theirs.tree_size);

    let text = json::to_string(&root).expect("writable data");
    let theirs = libyang.codec(model, text.as_bytes(), LIBYANG_RUNS);
    report("JSON to typed data", fastest(|| json::from_slice::<T>(text.as_bytes())), "libyang", theirs.parse);
    report("typed data to JSON", fastest(|| json::to_string(&root)), "libyang", theirs.print);
    (reading, writing)
}

fn bare_loop(document: &[u8]) -> usize {
    let (mut reader, mut events) = (quick_xml::Reader::from_reader(document), 0);
    while !matches!(black_box(reader.read_event().expect("well-formed XML")), Event::Eof) {
        events += 1;
    }
    events
}

fn tree_size<T: Typed>(document: &[u8]) -> u64 {
    T::schema();
    let before = resident();
    let _tree = black_box(xml::from_slice::<T>(document).expect("sound data"));
    resident() - before
}
