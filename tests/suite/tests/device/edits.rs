use netconf_runtime::Datastore::{Candidate, Running};
use netconf_runtime::{Edit, Error, Insert, diff};
use netconf_suite::lab_device::{self, Root, lab::Rule};
use netconf_suite::random::{Random, Supply};

use crate::{connect, lab_with};

#[tokio::test]
async fn sending_a_diff_makes_the_device_hold_the_new_tree() {
    let lab = lab_with("lab-device", &["lab"]).start();
    let device = connect(&lab).await;
    let mut old = Root::default();
    for seed in 0..150 {
        let mut random = Random::new(seed)
            .plain_text()
            .hook(|node, _| if node.is_user_ordered() { Supply::Skip } else { Supply::Any });
        let mut new = if seed % 3 == 0 { random.tree() } else { old.clone() };
        random.mutate(&mut new);
        let edit = diff(&old, &new);
        let sent = edit.to_xml().unwrap();
        device
            .edit_config(Candidate, edit)
            .await
            .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{sent}"));
        device.commit().await.unwrap();
        let held = device.get_config(Running, lab_device::root().lab()).await.unwrap().strict().unwrap();
        assert_eq!(held, *new.lab, "seed {seed}: {sent}");
        old = new;
    }
}

#[tokio::test]
async fn each_operation_does_on_the_device_what_it_does_locally() {
    let lab = lab_with("lab-device", &["lab"]).start();
    let device = connect(&lab).await;
    let top = lab_device::root().lab();
    let [a, b, c] = ["a", "b's", "c"].map(|name| top.rule(name));
    let noted = |name: &str| Rule { note: Some("n".into()), ..Rule::new(name) };
    let edits = [
        Edit::new()
            .create(&a, noted("a"))
            .create(&b, noted("b's"))
            .merge(a.rate(), 5)
            .merge(top.server(), ["x", "y"]),
        Edit::new().merge(&c, Rule::new("c")).merge(a.drop(), netconf_runtime::Empty),
        Edit::new().replace(&b, Rule::new("b's")).remove(c.note()).delete(top.server().value("x")),
        Edit::new().create(&a, noted("a")),
        Edit::new().delete(c.note()),
        Edit::new().delete(&a).merge(a.rate(), 1),
        Edit::new().delete(&c),
    ];
    let mut local = Root::default();
    for edit in edits {
        let on_device = device.edit_config(Candidate, &edit).await;
        assert_eq!(on_device.is_ok(), edit.apply(&mut local).is_ok(), "{edit}{on_device:?}");
        assert_eq!(*device.get_config(Candidate, &top).await.unwrap(), *local.lab, "{edit}");
    }
}

#[tokio::test]
async fn an_insert_is_not_sent_to_a_device_that_would_ignore_it() {
    let lab = lab_with("lab-device", &["lab"]).start();
    let first = Edit::new().insert(lab_device::root().lab().server().value("z"), Insert::First);
    let refusal = connect(&lab).await.edit_config(Candidate, first).await.unwrap_err();
    assert!(
        matches!(&refusal, Error::Unsupported { feature, .. } if feature.contains("insert")),
        "{refusal}"
    );
}
