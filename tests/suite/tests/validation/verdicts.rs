//! The same verdict as `yanglint` on random data. `differences` has the exceptions.

use netconf_runtime::schema::{Node, TypeKind};
use netconf_runtime::{Tree, Typed, Validator, xml};
use netconf_suite::random::{Random, Rng, Supply};
use netconf_suite::yanglint::Yanglint;
use netconf_suite::{awkward, fabric, ietf, rules};

/// None is in a top-level container that may be only implied.
const WATCHED: [&str; 4] = [
    "/rules:ports/port[name='a']/duplex",
    "/rules:ports/port[name='b']/unit[id='1']",
    "/rules:routing/area[.='2']",
    "/rules:limits/low",
];

/// Now and then, a value that its Rust type holds and its restrictions may not.
pub fn careless(node: &'static Node, rng: &mut Rng) -> Supply {
    let texts: &[&str] = match node.ty().map(|ty| (ty.kind(), ty.range().is_empty())) {
        _ if node.name() == "no-vowels" => return Supply::Skip,
        _ if node.name() == "watch" => return Supply::Text(WATCHED[rng.usize(..WATCHED.len())].into()),
        Some((TypeKind::Integer { .. }, false)) => &["0", "6", "33", "127"],
        Some((TypeKind::String, _)) => &["x", "é", "A b"],
        _ => &[],
    };
    rng.choice(texts).filter(|_| rng.u8(..30) == 0).map_or(Supply::Any, |text| Supply::Text((*text).into()))
}

/// Mutates the last valid tree again and again, so that most data is close to the line.
fn agree<T: Typed + Clone + PartialEq>(yanglint: Yanglint, kind: &str, steps: usize) {
    let rounds = std::env::var("NETCONF_ROUNDS").map_or(4, |rounds| rounds.parse().unwrap());
    let validator = if kind == "data" { Validator::new().with_state() } else { Validator::new() };
    let mut verdicts = [0, 0];
    for seed in 0..rounds {
        let random = Random::new(seed).density(0.4).entries(3).hook(careless);
        let mut random = if kind == "data" { random.with_state() } else { random };
        let mut valid = Tree::new(T::schema()).to_data::<T>().unwrap();
        for step in 0..steps {
            let mut data = valid.clone();
            if step % 20 == 0 {
                data = random.tree();
            }
            random.mutate(&mut data);
            let text = xml::to_string(&data).unwrap() + "\n";
            let (ours, theirs) = (validator.validate(&data), yanglint.convert(&text, kind, "xml"));
            assert_eq!(ours.is_ok(), theirs.is_ok(), "seed {seed}: {text}{ours:?}\n{:?}", theirs.err());
            let untyped: Tree = xml::tree_from_slice(T::schema(), text.as_bytes()).unwrap();
            assert_eq!(validator.validate(&untyped), ours);
            verdicts[usize::from(ours.is_ok())] += 1;
            if ours.is_ok() {
                valid = data;
            }
        }
    }
    let least = rounds as usize * steps / 20;
    assert!(verdicts.iter().all(|count| *count >= least), "invalid and valid: {verdicts:?}");
}

#[test]
fn on_rules() {
    agree::<rules::Root>(Yanglint::of("rules"), "config", 120);
}

#[test]
fn on_rules_with_state() {
    agree::<rules::Root>(Yanglint::of("rules"), "data", 40);
}

#[test]
fn on_fabric() {
    agree::<fabric::Root>(Yanglint::of("fabric"), "config", 40);
}

#[test]
fn on_awkward() {
    agree::<awkward::Root>(Yanglint::of("awkward"), "config", 40);
}

#[test]
fn on_ietf() {
    agree::<ietf::Root>(Yanglint::ietf(), "config", 40);
}
