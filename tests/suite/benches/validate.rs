//! Validation beside libyang, and how it grows with the data: `cargo bench --bench validate`.

use std::fmt::Write;
use std::time::Duration;

use netconf_runtime::{Typed, validate, xml};
use netconf_suite::libyang::Libyang;
use netconf_suite::yanglint::Yanglint;
use netconf_suite::{fabric, ietf, interfaces};

const ROUNDS: usize = 4;
/// libyang's time for the fabric is quadratic, so it gets a small one.
const SMALL_FABRIC: usize = 1_000;

/// As many links as ports. Link `i` is on port `i * stride`, which must reach every port.
fn fabric(count: usize, stride: usize) -> Vec<u8> {
    let mut text = String::from(r#"<ports xmlns="urn:example:fabric">"#);
    for i in 0..count {
        let units = "<unit><id>0</id></unit><unit><id>1</id></unit>";
        let name = format!("<name>eth{i}</name>");
        write!(text, "<port>{name}<serial>{i}</serial><config>{name}</config>{units}</port>").unwrap();
    }
    text.push_str(r#"</ports><links xmlns="urn:example:fabric">"#);
    for i in 0..count {
        let (port, unit) = (i * stride % count, i % 2);
        write!(text, "<link><id>{i}</id><port>eth{port}</port><unit>{unit}</unit>").unwrap();
        write!(text, "<serial>{port}</serial><backup>{}</backup></link>", (i + stride) % count).unwrap();
    }
    (text + "</links>").into()
}

/// Of this thread. On a busy machine, the clock would favour runs that fit in one time slice.
fn processor_time() -> Duration {
    // The scheduler brings its count up to date when it is entered.
    std::thread::yield_now();
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat").expect("Linux");
    Duration::from_nanos(counts.split(' ').next().and_then(|it| it.parse().ok()).expect("a count"))
}

/// The best time for each document. They take turns, so that noise hits all alike.
fn ours<T: Typed, const N: usize>(documents: [&[u8]; N]) -> [Duration; N] {
    let trees = documents.map(|document| xml::from_slice::<T>(document).expect("a sound document"));
    let mut best = [Duration::MAX; N];
    for _ in 0..ROUNDS {
        for (tree, best) in trees.iter().zip(&mut best) {
            let start = processor_time();
            validate(std::hint::black_box(tree)).expect("valid data");
            *best = (processor_time() - start).min(*best);
        }
    }
    best
}

fn compare(what: &str, ours: Duration, theirs: Duration) {
    println!("{what}: {ours:.1?}, libyang {theirs:.1?}, ratio {:.3}", ours.div_duration_f64(theirs));
}

fn growth(what: &str, [small, large]: [Duration; 2]) {
    let ratio = large.div_duration_f64(small);
    println!("{what}: 10,000 in {small:.1?}, 100,000 in {large:.1?}, {ratio:.1} times as long");
}

fn main() {
    let libyang = Libyang::compile();

    let large = interfaces(100_000);
    let times = ours::<ietf::Root, 2>([&interfaces(10_000), &large]);
    compare("100,000 interfaces", times[1], libyang.validation(&Yanglint::ietf(), &large, 2));
    growth("interfaces", times);

    let small = fabric(SMALL_FABRIC, 1);
    let [time] = ours::<fabric::Root, 1>([&small]);
    compare("1,000 ports and links", time, libyang.validation(&Yanglint::of("fabric"), &small, 1));
    for (order, stride) in [("in order", 1), ("scattered", 7_919)] {
        let times = ours::<fabric::Root, 2>([&fabric(10_000, stride), &fabric(100_000, stride)]);
        growth(&format!("ports and links, references {order}"), times);
    }
}
