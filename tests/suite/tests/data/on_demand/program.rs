// All the code that the models in `on_demand` are generated for. It is compiled against whole ones too.

use netconf_runtime::Datastore::Running;
use netconf_runtime::{Edit, Session, YangData, xml};

#[derive(Debug, YangData)]
#[yang(at = kinds::path::West)]
struct Pace {
    #[yang(path = "timers/mode")]
    speed: Option<kinds::west::timers::Mode>,
}

/// Changes some data, of which it names little, and tells all that it sees.
pub async fn run(device: &Session) -> Vec<String> {
    let mut all = device.get_config(Running, kinds::root()).await.unwrap().into_inner();
    let mut seen = vec![format!("{all:?}"), format!("{:?}", all.west.timers.hold_or_default())];

    // This type is defined in a container that is not named here.
    all.west.timers.mode = Some(kinds::west::timers::Mode::Slow);
    for entry in all.rule.iter_mut() {
        if let Some(kinds::rule::Action::Rewrite(target)) = &mut entry.action {
            target.to = Some("elsewhere".into());
        }
        seen.push(format!("{:?}", entry.action));
    }
    seen.push(xml::to_string(&all).unwrap());

    let first = kinds::root().rule("first");
    device.edit_config(Running, Edit::new().merge(first.accept().log(), true)).await.unwrap();
    seen.push(format!("{:?}", *device.get_config(Running, first.accept()).await.unwrap()));
    seen.push(format!("{:?}", *device.get_all::<Pace>(Running).await.unwrap()));

    let on_trial = device.transaction().intend(&all).await.unwrap();
    seen.push(on_trial.edit().to_string());
    on_trial.confirm().await.unwrap();
    assert_eq!(*device.get_config(Running, kinds::root()).await.unwrap(), all);

    let host: kinds::typedef::ietf_inet_types::Host = "example.com".parse().unwrap();
    let via = kinds::rpc::ping::Via::new(kinds::rpc::ping::via::Way::Anywhere);
    seen.push(xml::to_string(&kinds::rpc::Ping::new(host, via)).unwrap());
    seen.push(format!("{} {}", kinds::identity::kinds::CRIMSON, kinds::typedef::kinds::Limit::Unlimited));
    seen
}
