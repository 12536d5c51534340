//! The generator of random data, which the property tests stand on.

use netconf_runtime::{Tree, Typed, xml};
use netconf_suite::random::Random;
use netconf_suite::{awkward, ietf, kinds};

fn survives_xml<T: Typed + Clone + PartialEq + std::fmt::Debug>() {
    let mut changed = 0;
    for seed in 0..100 {
        let mut random = if seed % 2 == 0 { Random::new(seed) } else { Random::new(seed).with_state() };
        let old: T = random.tree();
        let mut new = old.clone();
        random.mutate(&mut new);
        changed += usize::from(old != new);
        for data in [old, new] {
            let text = xml::to_string(&data).unwrap();
            assert_eq!(xml::from_slice::<T>(text.as_bytes()).unwrap(), data, "seed {seed}");
        }
    }
    assert!(changed > 60, "only {changed} of 100 mutations changed anything");
}

#[test]
fn random_data_survives_xml() {
    survives_xml::<awkward::Root>();
    survives_xml::<ietf::Root>();
    survives_xml::<kinds::Root>();
    survives_xml::<kinds::rpc::Ping>();
}

#[test]
fn a_seed_gives_the_same_data_typed_and_untyped() {
    for seed in 0..50 {
        let (mut first, mut second) = (Random::new(seed), Random::new(seed));
        let (mut typed, mut untyped) = (first.tree::<kinds::Root>(), Tree::new(kinds::Root::schema()));
        second.fill(&mut untyped);
        first.mutate(&mut typed);
        second.mutate(&mut untyped);
        assert_eq!(xml::to_string(&typed).unwrap(), xml::to_string(&untyped).unwrap());
    }
}
