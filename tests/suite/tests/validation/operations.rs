//! Operations and notifications, alone and against a datastore (RFC 7950 §6.4.1).

use netconf_runtime::ViolationKind::*;
use netconf_runtime::filter::{WORK_LIMIT, XPathFilter};
use netconf_runtime::{InstanceId, Rpc, Typed, Validator, validate};
use netconf_suite::rules::{self, ports::port, rpc::Reset};

use crate::{places, rules};

fn datastore() -> rules::Root {
    rules(
        "<ports><port><name>a</name><unit><id>1</id></unit></port><port><name>b</name><enabled>false</enabled></port></ports>",
    )
}

fn port_path(name: &str) -> InstanceId {
    InstanceId::parse(rules::Root::schema(), &format!("/ports/port[name='{name}']")).unwrap()
}

#[test]
fn an_input_is_judged_by_its_own_rules() {
    let verdict = |content| places(validate(&rules::<Reset>(&format!("<reset>{content}</reset>"))));
    assert_eq!(verdict("<port>unknown</port>"), []);
    assert_eq!(verdict(""), [(Must, "/reset".into())]);
    assert_eq!(verdict("<all/>"), [(MissingElement, "/reset/delay".into())]);
    assert_eq!(verdict("<port>a</port><delay>1</delay>"), [(When, "/reset/delay".into())]);
    assert_eq!(verdict("<port>a</port><tries>5</tries>"), [(Must, "/reset/tries".into())]);
    assert_eq!(
        places(validate(&<Reset as Rpc>::Output::default())),
        [(MissingElement, "/reset/done".into())]
    );
}

#[test]
fn an_input_refers_to_the_datastore() {
    let datastore = datastore();
    let against = Validator::new().against(&datastore);
    against.validate(&rules::<Reset>("<reset><port>b</port></reset>")).unwrap();
    let verdict = against.validate(&rules::<Reset>("<reset><port>c</port></reset>"));
    assert_eq!(places(verdict), [(MissingInstance, "/reset/port".into())]);
}

#[test]
fn an_action_sees_the_entry_that_it_is_called_on() {
    let datastore = datastore();
    let test: port::Test = rules("<test><unit>1</unit><loop/></test>");
    let at = |name| places(Validator::new().against(&datastore).at(&port_path(name)).validate(&test));
    assert_eq!(at("a"), [(When, "/ports/port[name='a']/test/loop".into())]);
    assert_eq!(at("b"), [(MissingInstance, "/ports/port[name='b']/test/unit".into())]);
    assert_eq!(at("c"), [(MissingNode, "/ports/port[name='c']".into())]);
    validate(&test).unwrap();
    Validator::new().against(&datastore).validate(&test).unwrap();
    assert_eq!(Validator::new().at(&InstanceId::default()).validate(&test).unwrap_err()[0].kind(), Misplaced);
}

#[test]
fn a_filter_sees_a_notification_under_its_ancestors() {
    let failed: port::Failed = rules("<failed><unit>2</unit></failed>");
    let matches = |text| {
        let query = XPathFilter::new(&netconf_runtime::XPath::new(text), rules::Root::schema()).unwrap();
        query.matches(&failed, &port_path("a"), WORK_LIMIT).unwrap()
    };
    assert!(matches("/rules:ports/port[name = 'a']/failed[unit > 1]") && matches("//unit = 2"));
    assert!(!matches("/ports/port[name = 'b']/failed") && !matches("/clock"));
}
