//! What `netconfd` lacks, against our own server.

use std::time::Duration;

use netconf_runtime::Datastore::{Intended, Operational, Running, Startup, System};
use netconf_runtime::client::{Update, Url, WithSystem};
use netconf_runtime::ietf::identity::ietf_origin::{INTENDED, SYSTEM};
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::{Edit, Filter, Insert, xml};
use netconf_server::Server;
use netconf_suite::kinds::{self, notification::Alarm, rule::Hit};
use netconf_suite::lab_device::{self, Root, root};

fn config(content: &str) -> Root {
    xml::from_slice(format!("<lab xmlns='urn:example:lab'>{content}</lab>").as_bytes()).unwrap()
}

#[tokio::test]
async fn each_datastore_of_nmda_is_read_with_its_origins() {
    let (own, lab) = (config("<tag>1</tag>"), root().lab());
    let server = Server::builder::<Root>().system(&own).with_system(WithSystem::Explicit).build().unwrap();
    let device = server.connect().await.unwrap();
    device.edit_data(Running, &config("<level>2</level>")).await.unwrap();
    let both = config("<level>2</level><tag>1</tag>");
    assert_eq!(*device.get_data(System, &lab).await.unwrap(), *own.lab);
    assert_eq!(*device.get_data(Intended, &lab).await.unwrap(), *both.lab);
    assert!(device.edit_data(System, &both).await.is_err());

    let in_use = device.get_data(Operational, &lab).with_origin().await.unwrap();
    assert_eq!(
        (in_use.origin(lab.level()), in_use.origin(lab.tag().value(1))),
        (Some(INTENDED), Some(SYSTEM))
    );
    assert_eq!(*device.get_data(Operational, &lab).only_origins([SYSTEM]).await.unwrap(), *own.lab);
    assert_eq!(device.get_data(Operational, &lab).state_only().await.unwrap().level, None);

    let read = |mode| device.get_config(Running, &lab).with_system(mode);
    assert_eq!(*read(WithSystem::ReportAll).await.unwrap(), *both.lab);
    assert_eq!(read(WithSystem::ReportAllTagged).await.unwrap().origin(lab.tag().value(1)), Some(SYSTEM));
    assert!(read(WithSystem::Explicit).await.unwrap().tag.is_empty());
    assert!(read(WithSystem::Trim).await.unwrap().tag.is_empty());
    assert_eq!(device.compare_model(lab_device::schema()).await.unwrap(), []);
}

#[tokio::test]
async fn a_partial_lock_keeps_others_from_one_entry() {
    let server = Server::builder::<Root>().config(&config("<rule><name>it's</name></rule>")).build().unwrap();
    let (holder, other) = (server.connect().await.unwrap(), server.connect().await.unwrap());
    let locked = root().lab().rule("it's");
    let lock = holder.partial_lock(&locked).await.unwrap().strict().unwrap();
    assert_eq!(lock.nodes, [locked.to_instance_id()]);
    other.edit_config(Running, Edit::new().merge(root().lab().level(), 1)).await.unwrap();
    let edit = Edit::new().merge(locked.note(), "mine");
    assert!(other.edit_config(Running, &edit).await.unwrap_err().has_tag(ErrorTag::InUse));
    holder.partial_unlock(lock.id).await.unwrap();
    other.edit_config(Running, &edit).await.unwrap();
}

#[tokio::test]
async fn startup_and_files_are_written_and_deleted() {
    let (folder, data) = (tempfile::tempdir().unwrap(), config("<level>1</level>"));
    let server = Server::builder::<Root>().startup(true).url_dir(folder.path()).build().unwrap();
    let (device, url) = (server.connect().await.unwrap(), Url::new("file://backup.xml"));
    device.copy_config(&data, url.clone()).await.unwrap();
    device.validate(url.clone()).await.unwrap();
    device.copy_config(url.clone(), Startup).await.unwrap();
    assert_eq!(*device.get_config(Startup, root().lab().level()).await.unwrap(), Some(1));
    device.delete_config(url).await.unwrap();
    device.delete_config(Startup).await.unwrap();
    assert_eq!(*device.get_config(Startup, root().lab().level()).await.unwrap(), None);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[tokio::test]
async fn a_dynamic_subscription_gets_the_kinds_that_it_asked_for() {
    let server = Server::new::<kinds::Root>();
    let (device, rule) = (server.connect().await.unwrap(), kinds::root().rule("r"));
    device.transaction().create_or_modify(&rule, |_| ()).commit().await.unwrap();
    let mut events = device.establish_subscription().of::<Hit>().await.unwrap();
    server.notify(&Alarm::default()).unwrap();
    server.notify_at(&rule, &Hit { count: Some(3) }).unwrap();
    let hit = events.next().await.unwrap().unwrap().typed::<Hit>().unwrap().unwrap();
    assert_eq!((hit.count, hit.parent()), (Some(3), rule.as_ref()));
    events.set_filter(Filter::all()).await.unwrap();
    server.notify(&Alarm::default()).unwrap();
    assert!(events.next_of::<Alarm>().await.unwrap().is_some());
    events.delete().await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn pushed_changes_keep_a_copy_equal_to_the_device() {
    let server =
        Server::builder::<Root>().config(&config("<level>1</level><server>a</server>")).build().unwrap();
    let (device, lab) = (server.connect().await.unwrap(), root().lab());
    let mut periodic = device.push(Running, lab.level()).every(Duration::from_secs(60)).await.unwrap();
    let mut updates = device.push(Running, Filter::paths([&lab]).typed::<Root>()).await.unwrap();
    let Some(Update::Contents { data, .. }) = updates.next().await.unwrap() else { panic!() };
    let mut copy = data.into_inner();
    for edit in [
        Edit::from(&config(
            "<level>2</level><port><slot>1</slot><kind>fibre</kind></port><rule><name>a/b,c</name><drop/></rule>",
        )),
        Edit::new().insert(lab.server().value("b"), Insert::First).merge(lab.rule("a/b,c").rate(), 5),
        Edit::new().insert(lab.server().value("b"), Insert::Last),
        Edit::new().delete(lab.rule("a/b,c")).delete(lab.server().value("a")),
    ] {
        device.edit_config(Running, &edit).await.unwrap();
        let Some(Update::Changes { changes, .. }) = updates.next().await.unwrap() else { panic!() };
        changes.iter().for_each(|change| change.apply(&mut copy).unwrap());
        assert_eq!(copy, server.running::<Root>().unwrap(), "{edit}");
    }
    updates.resync().await.unwrap();
    assert!(matches!(updates.next().await.unwrap(), Some(Update::Contents { data, .. }) if *data == copy));
    while !matches!(periodic.next().await.unwrap().unwrap(), Update::Contents { data, .. } if *data == Some(2))
    {
    }
}
