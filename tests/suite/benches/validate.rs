//! Validation beside libyang.

use netconf_runtime::{Typed, validate, xml};
use netconf_suite::libyang::Libyang;
use netconf_suite::measure::{fastest, report};
use netconf_suite::yanglint::Yanglint;
use netconf_suite::{fabric, ietf, interfaces, ports_and_links};

fn main() {
    let libyang = Libyang::compile();
    println!("Validation");
    compare::<ietf::Root>("100,000 interfaces", &interfaces(100_000), &libyang, &Yanglint::ietf());
    // libyang's time for these is quadratic, so there are few.
    compare::<fabric::Root>(
        "1,000 ports and links",
        &ports_and_links(1000, 1),
        &libyang,
        &Yanglint::of("fabric"),
    );
}

fn compare<T: Typed>(what: &str, document: &[u8], libyang: &Libyang, model: &Yanglint) {
    let tree = xml::from_slice::<T>(document).expect("a sound document");
    report(
        what,
        fastest(|| validate(&tree).expect("valid data")),
        "libyang",
        libyang.validation(model, document, 2),
    );
}
