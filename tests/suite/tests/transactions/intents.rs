//! Intended trees, dry runs and preconditions.

use netconf_lab::Lab;
use netconf_runtime::Datastore::Running;
use netconf_runtime::client::{Outcome, Step};
use netconf_runtime::{Edit, Error, Filter, InstanceId, Schema, xml};
use netconf_suite::ietf;
use netconf_suite::lab_device::{Root, root};

use crate::proxy::Proxy;
use crate::{config, connect, generation, generation_of, lab, running};

#[tokio::test]
async fn only_what_is_managed_is_made_as_intended() {
    let lab = lab().start();
    let device = connect(&lab).await;
    let ports: ietf::Root = xml::from_slice(&netconf_suite::interfaces(2)).unwrap();
    let rule = |name: &str, content: &str| format!("<rule><name>{name}</name>{content}</rule>");
    let first = config(&format!(
        "<level>1</level><tag>1</tag>{}{}",
        rule("a", "<note>1</note><drop/>"),
        rule("b", "<note>1</note>")
    ));
    device.transaction().edit(&ports).intend(&first).commit().await.unwrap_err();
    device.transaction().intend(&first).edit(&ports).commit().await.unwrap();

    let intended = config(&format!(
        "<level>2</level><tag>2</tag>{}{}{}",
        rule("a", "<note>2</note>"),
        rule("c", "<note>2</note>"),
        rule("d", "")
    ));
    device
        .transaction()
        .intend_at((root().lab().rule(..).note(), root().lab().tag().value(2)), &intended)
        .commit()
        .await
        .unwrap();
    let rules = [rule("a", "<note>2</note><drop/>"), rule("b", ""), rule("c", "<note>2</note>")].concat();
    assert_eq!(running(&device).await, config(&format!("<level>1</level><tag>1</tag><tag>2</tag>{rules}")));

    device
        .transaction()
        .intend_at([root().lab().rule("a"), root().lab().rule("b")], &intended)
        .commit()
        .await
        .unwrap();
    assert_eq!(
        running(&device).await.lab.rule,
        config(&(rule("a", "<note>2</note>") + &rule("c", "<note>2</note>"))).lab.rule
    );
    device.transaction().intend(&intended).commit().await.unwrap();
    assert_eq!(running(&device).await, intended);
    device.transaction().intend_at(root(), &Root::default()).commit().await.unwrap();
    assert_eq!(running(&device).await, Root::default());
    assert_eq!(*device.get_config(Running, ietf::root().interfaces()).await.unwrap(), *ports.interfaces);
}

#[tokio::test]
async fn a_second_run_changes_nothing_in_any_with_defaults_mode() {
    let mut intended: ietf::Root = xml::from_slice(&netconf_suite::interfaces(2)).unwrap();
    intended.interfaces.interface.get_mut("Ethernet0/0").unwrap().enabled = Some(true);
    intended.interfaces.interface.get_mut("Ethernet0/1").unwrap().enabled = None;
    for mode in ["explicit", "trim", "report-all"] {
        let lab = Lab::builder().netconfd_option(format!("--default-style={mode}")).start();
        let device = connect(&lab).await;
        assert_eq!(
            device.transaction().intend(&intended).commit().await.unwrap().outcome,
            Outcome::Committed
        );
        assert_eq!(device.transaction().intend(&intended).dry_run().await.unwrap().to_string(), "", "{mode}");
    }
}

#[tokio::test]
async fn a_write_only_leaf_is_set_once() {
    let lab = lab().start();
    let device = connect(&lab).await;
    device
        .transaction()
        .edit(&config("<rule><name>a</name><note>hashed</note></rule>"))
        .commit()
        .await
        .unwrap();
    let intended =
        config("<rule><name>a</name><note>plain</note></rule><rule><name>b</name><note>plain</note></rule>");
    let plan = device
        .transaction()
        .intend(&intended)
        .write_only(root().lab().rule(..).note())
        .dry_run()
        .await
        .unwrap();
    assert_eq!(plan.to_string(), "+ /lab/rule[name='b']\n+ /lab/rule[name='b']/note: \"plain\"\n");
}

#[tokio::test]
async fn later_changes_build_on_earlier_ones() {
    let lab = lab().start();
    let device = connect(&lab).await;
    let change = device
        .transaction()
        .create_or_modify(root().lab().debug(), |debug| debug.depth = Some(1))
        .edit(generation(4))
        .modify(root().lab().rule("r"), |rule| rule.note.as_mut().unwrap().push('2'))
        .modify(root().lab().limits().soft(), |soft| soft.on = Some(true));
    change.commit().await.unwrap();
    let limits = "<limits><soft><on>true</on></soft></limits>";
    let expected = format!(
        "<level>4</level><debug><depth>1</depth></debug>{limits}<rule><name>r</name><note>42</note></rule>"
    );
    assert_eq!(running(&device).await, config(&expected));
}

#[tokio::test]
async fn a_dry_run_only_reads_and_its_plan_holds_only_while_the_data_does() {
    let lab = lab().start();
    let ((device, log), other) = (Proxy::default().connect(&lab).await, connect(&lab).await);
    let plan = device.transaction().intend(&config("<level>5</level>")).dry_run().await.unwrap();
    assert_eq!((plan.to_string(), log.take()), ("+ /lab/level: 5\n".into(), vec!["get-config".into()]));
    let of_edit = device.transaction().edit(generation(5)).dry_run().await.unwrap();

    other.transaction().edit(generation(1)).commit().await.unwrap();
    for stale in [plan, of_edit] {
        let error = device.transaction().plan(stale).await.unwrap_err();
        assert!(
            matches!(error.cause(), Error::DataChanged { changes, .. } if changes.contains("+ /lab/level: 1"))
        );
    }
    let error =
        device.transaction().expect(root().lab().level(), None).edit(generation(2)).await.unwrap_err();
    assert_eq!((error.step(), error.outcome()), (Step::Read, Outcome::NotApplied));

    let plan = device.transaction().edit(generation(2)).dry_run().await.unwrap();
    device.transaction().plan(plan).expect(root().lab().level(), Some(1)).commit().await.unwrap();
    assert_eq!(generation_of(&other).await, Some(2));
}

/// The lab's model as it is loaded at run time, with a type changed.
fn loaded(from: &str, to: &str) -> &'static Schema {
    let folder = tempfile::tempdir().unwrap();
    let source = include_str!("../../yang/lab-device/lab.yang").replace(from, to);
    std::fs::write(folder.path().join("lab.yang"), source).unwrap();
    Schema::from_table(&netconf_codegen::configure().all_modules_in(folder.path()).to_table().unwrap().text)
        .unwrap()
}

#[tokio::test]
async fn a_model_loaded_at_run_time_works_alike_and_keeps_what_it_cannot_see() {
    let lab = lab().start();
    let (device, schema) = (connect(&lab).await, loaded("leaf level { type int8; }", ""));
    device.transaction().edit(generation(1)).commit().await.unwrap();
    let intended =
        xml::tree_from_slice(schema, b"<lab xmlns='urn:example:lab'><rule><name>s</name></rule></lab>")
            .unwrap();
    let edit = Edit::from_xml(schema, b"<lab xmlns='urn:example:lab'><debug/></lab>").unwrap();
    let managed = Filter::paths([InstanceId::parse(schema, "/lab").unwrap()]);
    device.transaction().intend_at(managed, &intended).edit(edit).commit().await.unwrap();
    assert_eq!(running(&device).await, config("<level>1</level><rule><name>s</name></rule><debug/>"));
}

#[tokio::test]
async fn nothing_is_built_on_a_value_that_cannot_be_read() {
    let lab = lab().start();
    let (device, schema) =
        (connect(&lab).await, loaded("leaf level { type int8; }", "leaf level { type boolean; }"));
    device.transaction().edit(generation(1)).commit().await.unwrap();
    let intended = xml::tree_from_slice(schema, b"<lab xmlns='urn:example:lab'><tag>3</tag></lab>").unwrap();
    let error = device.transaction().intend(&intended).await.unwrap_err();
    assert!(
        matches!(error.cause(), Error::InvalidReply(cause) if cause.path().to_string().ends_with("level"))
    );
    assert_eq!(generation_of(&device).await, Some(1));
}
