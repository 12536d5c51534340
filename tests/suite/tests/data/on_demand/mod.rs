//! Types on demand. The whole model is the judge of what is right.

use netconf_runtime::{Cursor, Typed, diff, json, validate, xml};
use netconf_server::Server;
use netconf_suite::random::Random;
use netconf_suite::{awkward, kinds, on_demand, rules, unruly, vendor};

mod against_whole {
    use netconf_suite::kinds;
    include!("program.rs");
}

mod against_on_demand {
    use netconf_suite::on_demand::kinds;
    include!("program.rs");
}

const CONFIG: &str = r#"
    <values xmlns="urn:example:kinds"><level>low</level><password>hidden</password><hosts>a</hosts></values>
    <rule xmlns="urn:example:kinds"><name>a</name><rewrite><to>b</to></rewrite></rule>
    <rule xmlns="urn:example:kinds"><name>b</name><step><id>1</id></step></rule>
    <rule xmlns="urn:example:kinds"><name>c</name><rate>5</rate></rule>
    <east xmlns="urn:example:kinds"><timers><hold>1</hold><random><seed>2</seed></random></timers></east>
    <west xmlns="urn:example:kinds"><timers><fixed>3</fixed></timers></west>"#;

#[tokio::test]
async fn a_program_sees_and_sends_the_same() {
    let config: kinds::Root = xml::from_slice(CONFIG.as_bytes()).unwrap();
    let servers = [(); 2].map(|()| Server::builder::<kinds::Root>().config(&config).build().unwrap());
    let whole = against_whole::run(&servers[0].connect().await.unwrap()).await;
    assert_eq!(against_on_demand::run(&servers[1].connect().await.unwrap()).await, whole);
    assert_eq!(servers[1].running::<kinds::Root>().unwrap(), servers[0].running().unwrap());
    assert!(whole[0].contains("Step { id: 1 }") && !whole[0].contains("hidden"), "{}", whole[0]);
}

#[test]
fn a_subtree_that_is_not_named_has_no_struct() {
    let root = on_demand::kinds::Root::default();
    assert!(std::any::type_name_of_val(&root.values).contains("OnDemand"));
    assert!(std::any::type_name_of_val(&root.west).contains("Container"));
}

/// All that can be told of a tree and its successor.
fn observe<T: Typed + Clone + PartialEq + std::fmt::Debug>(documents: &[String; 2]) -> Vec<String> {
    fn walk(cursor: &Cursor<'_>, out: &mut Vec<String>) {
        out.push(format!("{} {:?}", cursor.path(), cursor.text()));
        cursor.children().for_each(|child| walk(&child, out));
    }
    let [old, new] = documents.each_ref().map(|text| xml::from_slice::<T>(text.as_bytes()).unwrap());
    let from_json = json::to_string(&old).map(|text| json::from_slice::<T>(text.as_bytes()).unwrap());
    let mut seen = vec![
        format!("{old:#?}"),
        format!("{from_json:?}"),
        format!("{:?} {:?}", xml::to_string(&old.clone()), json::to_string(&old)),
        format!("{} {}", old == new, old == old.clone()),
        format!("{:?}", diff(&old, &new).to_xml()),
        format!("{:?}", validate(&new).map_err(|violations| violations.to_string())),
    ];
    walk(&Cursor::new(&old), &mut seen);
    seen
}

macro_rules! behaves_as_if_typed {
    ($($model:ident)*) => {$(
        #[test]
        fn $model() {
            for seed in 0..25 {
                let mut random = Random::new(seed).with_state();
                let mut root: $model::Root = random.tree();
                let old = xml::to_string(&root).unwrap();
                random.mutate(&mut root);
                let documents = [old, xml::to_string(&root).unwrap()];
                let expected = observe::<$model::Root>(&documents);
                for (seen, expected) in observe::<on_demand::$model::Root>(&documents).iter().zip(&expected) {
                    assert_eq!(seen, expected, "seed {seed}");
                }
            }
        }
    )*};
}

mod untyped_data_is_read_written_compared_printed_and_validated {
    use super::*;

    behaves_as_if_typed!(awkward kinds rules unruly vendor);
}
