use netconf_runtime::{InstanceId, Query};
use netconf_suite::{awkward, ietf, kinds};

fn subtree(query: impl Query) -> String {
    query.to_filter().to_subtree().unwrap().unwrap().as_xml().replace(r#" xmlns="urn:example:awkward""#, "")
}

fn xpath(query: impl Query) -> String {
    query.to_filter().to_xpath().unwrap().unwrap().as_str().into()
}

// RFC 7951 §6.11.
#[test]
fn a_path_is_an_instance_identifier() {
    let mtu = ietf::root().interfaces().interface("eth0").ipv4().mtu();
    assert_eq!(mtu.to_string(), "/ietf-interfaces:interfaces/interface[name='eth0']/ietf-ip:ipv4/mtu");
    for text in
        [mtu.to_string(), format!("{mtu:#}"), "/interfaces/interface[ name = \"eth0\" ]/ipv4/mtu".into()]
    {
        assert_eq!(InstanceId::parse(ietf::schema(), &text).unwrap(), mtu);
    }
    assert!(mtu.to_instance_id().starts_with(ietf::root().interfaces().interface(..)));
    assert!(!mtu.to_instance_id().starts_with(ietf::root().interfaces().interface("eth1")));
}

#[test]
fn a_bad_path_says_why() {
    for (text, words) in [
        ("/ports/prot", r#"did you mean "port"?"#),
        ("/names", "several modules"),
        ("/ports/port[slot='x']", "not a whole number"),
        ("/ports/port[note='x']", "no such key"),
        ("/ports/port[slot='1'", "expected ]"),
        ("ports", "expected /"),
    ] {
        let error = InstanceId::parse(awkward::schema(), text).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn a_key_with_any_characters_stays_text() {
    let rule = kinds::root().rule("a'b\"/]&");
    assert_eq!(xpath(&rule), r#"/k:rule[k:name=concat('a',"'",'b"/]&')]"#);
    assert_eq!(subtree(&rule), r#"<rule xmlns="urn:example:kinds"><name>a'b"/]&amp;</name></rule>"#);
    assert_eq!(InstanceId::parse(kinds::schema(), &rule.to_string()).unwrap(), rule);
}

// RFC 6241 §6.2.4 and §6.2.5.
#[test]
fn keys_are_content_matches_and_wildcards_are_selections() {
    let ports = awkward::root().ports();
    assert_eq!(subtree(ports.port((1, "a"))), "<ports><port><slot>1</slot><name>a</name></port></ports>");
    assert_eq!(
        subtree(ports.port((1, ..)).note()),
        "<ports><port><slot>1</slot><name/><note/></port></ports>"
    );
    assert_eq!(subtree(ports.port(..)), "<ports><port/></ports>");
    let fast = ports.port(..).matching(|port| port.mbps(), 100).note();
    assert_eq!(subtree(&fast), "<ports><port><mbps>100</mbps><slot/><name/><note/></port></ports>");
    assert_eq!(xpath(fast), "/awk:ports/awk:port[./awk:mbps='100']/awk:note");
}

#[test]
fn a_key_that_no_content_match_can_say_is_a_selection() {
    for name in ["", " ", " a"] {
        let note = awkward::root().ports().port((1, name)).note();
        assert_eq!(subtree(note), "<ports><port><slot>1</slot><name/><note/></port></ports>");
    }
}

#[test]
fn several_paths_make_one_filter_that_selects_nothing_twice() {
    let ports = awkward::root().ports();
    let (a, b) = (ports.port((1, "a")), ports.port((1, "b")));
    assert_eq!(
        subtree((a.note(), b.note(), a.mbps())),
        "<ports><port><slot>1</slot><name>a</name><note/><mbps/></port><port><slot>1</slot><name>b</name><note/></port></ports>"
    );
    assert_eq!(
        subtree((a.note(), ports.port((1, ..)).mbps())),
        "<ports><port><slot>1</slot><name/><note/><mbps/></port></ports>"
    );
    assert_eq!(subtree((a.note(), &ports)), "<ports/>");
    assert_eq!(
        xpath((ports.fastest(), awkward::root().awkward_more_names())),
        "/awk:ports/awk:fastest | /awk1:names"
    );
}

#[test]
fn a_reply_is_searched_by_the_path_whatever_else_it_holds() {
    let reply = "<ports xmlns='urn:example:awkward'>
        <port><slot>1</slot><name>a</name><note>x</note></port><port><slot>2</slot><name>a</name><note>y</note></port>
        <sample><value>7</value></sample><sample/><sample><value>7</value></sample></ports>";
    let ports = awkward::root().ports();
    assert_eq!(
        ports.port((2, ..)).note().decode(reply).unwrap().data,
        [((2, "a".to_owned()), "y".to_owned())]
    );
    assert_eq!(ports.sample().value().decode(reply).unwrap().data, [(0, 7), (2, 7)]);
    assert_eq!(ports.port((1, "a")).shutdown().decode(reply).unwrap().data, None);
}
