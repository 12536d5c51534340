//! Hellos, replies and errors, after the examples of RFC 6241.

use netconf_runtime::protocol::{
    Capabilities, ErrorPath, ErrorTag, ErrorType, Fault, Hello, Message, RpcError, Severity, Version,
};

use crate::peer::{BASE, parse_reply};

#[test]
fn capabilities_give_their_parameters() {
    let capabilities = Capabilities::from_iter([
        "urn:ietf:params:netconf:capability:validate:1.0",
        "urn:ietf:params:netconf:capability:validate:1.1",
        "urn:ietf:params:xml:ns:netconf:capability:url:1.0?scheme=http,ftp",
        "urn:x?module=x&revision=2020-01-02&features=a,b&deviations=x-dev",
    ]);
    assert!(capabilities.get(":validate").unwrap().uri().ends_with("1.1"));
    assert!(
        capabilities.has(":validate:1.0") && !capabilities.has(":valid") && !capabilities.has(":candidate")
    );
    let url = capabilities.get("urn:ietf:params:netconf:capability:url:1.0").unwrap();
    assert!(url.list("scheme").eq(["http", "ftp"]));
    let module = capabilities.module("x").unwrap();
    assert_eq!((module.uri(), module.revision()), ("urn:x", Some("2020-01-02")));
    assert!(module.features().eq(["a", "b"]) && module.deviations().eq(["x-dev"]));
}

#[test]
fn a_hello_is_read_as_it_was_written() {
    let hello = Hello::server([Version::V1_1.uri(), "urn:x?module=x&revision=1"].into_iter().collect(), 4);
    let read = Message::parse(hello.to_xml().unwrap().into()).unwrap();
    assert!(matches!(read, Some(Message::Hello(read)) if read == hello));
}

#[test]
fn a_reply_repeats_the_attributes_of_its_rpc() {
    let rpc =
        format!(r#"<rpc message-id="101" xmlns="{BASE}" xmlns:ex="urn:ex" ex:user-id="f&lt;"><get/></rpc>"#);
    let Ok(Some(Message::Rpc(rpc))) = Message::parse(rpc.into()) else { panic!() };
    assert_eq!(
        parse_reply(rpc.reply("<ok/>").unwrap()).as_str(),
        format!(
            r#"<rpc-reply xmlns="{BASE}" xmlns:ex="urn:ex" message-id="101" ex:user-id="f&lt;"><ok/></rpc-reply>"#
        )
    );
}

#[test]
fn every_field_of_an_error_is_read_and_written() {
    let reply = parse_reply(format!(
        r#"<rpc-reply xmlns="{BASE}" xmlns:v="urn:v" xmlns:t="urn:shadowed"><rpc-error>
          <error-type>application</error-type><error-tag>invalid-value</error-tag>
          <error-severity>error</error-severity><error-app-tag>too-large</error-app-tag>
          <error-path xmlns:t="urn:t"> /t:top/t:mtu </error-path>
          <error-message xml:lang="en">25000 is
not &lt; 9192</error-message>
          <error-info><bad-element>mtu</bad-element><session-id>454</session-id><ok-element>a</ok-element>
            <v:hint level="1">v:lower</v:hint><v:session-id>x</v:session-id><v:empty/></error-info>
        </rpc-error></rpc-reply>"#
    ));
    let path = ErrorPath::new("/t:top/t:mtu").with_prefix("t", "urn:t");
    let mut expected = RpcError::new(ErrorType::Application, ErrorTag::InvalidValue)
        .with_app_tag("too-large")
        .with_path(path)
        .with_message("25000 is\nnot < 9192")
        .with_bad_element("mtu");
    expected.language = Some("en".into());
    expected.info.session_id = Some(454);
    expected.info.ok_elements = vec!["a".into()];
    let scope = format!(r#"xmlns="{BASE}" xmlns:v="urn:v""#);
    expected.info.other = vec![
        format!(r#"<v:hint {scope} level="1">v:lower</v:hint>"#),
        format!("<v:session-id {scope}>x</v:session-id>"),
        format!("<v:empty {scope}/>"),
    ];
    assert_eq!(reply.errors(), [expected.clone()]);
    assert_eq!(
        expected.to_string(),
        "/t:top/t:mtu: invalid-value: 25000 is not < 9192 (app-tag too-large, bad-element mtu, session-id 454)"
    );
    let written = format!("<rpc-reply xmlns='{BASE}'>{}</rpc-reply>", expected.to_xml().unwrap());
    assert_eq!(parse_reply(written).errors(), [expected]);
}

#[test]
fn unknown_tags_are_kept_and_unknown_severities_are_errors() {
    let reply = parse_reply(
        "<rpc-reply><rpc-error><error-tag>on-fire</error-tag><error-severity>fatal</error-severity></rpc-error></rpc-reply>",
    );
    let error = &reply.errors()[0];
    assert_eq!((&error.tag, error.severity), (&ErrorTag::Other("on-fire".into()), Severity::Error));
}

#[test]
fn data_that_only_looks_like_an_error_is_data() {
    for content in [
        "<data><log xmlns='urn:x'><rpc-error><error-tag>in-use</error-tag></rpc-error></log></data>",
        "<data><![CDATA[<rpc-error>]]><!-- <rpc-error> --></data>",
        "<configuration xmlns='http://xml.juniper.net/xnm/1.1/xnm'><contents><error/><warning/></contents></configuration>",
    ] {
        let reply = parse_reply(format!("<rpc-reply xmlns='{BASE}'>{content}</rpc-reply>"));
        assert!(reply.errors().is_empty() && reply.warnings().is_empty(), "{content}");
    }
}

#[test]
fn an_error_after_large_data_is_found() {
    let data = "<a>1</a>".repeat(20_000);
    assert_eq!(
        parse_reply(format!("<rpc-reply><data>{data}</data><rpc-error/></rpc-reply>")).errors().len(),
        1
    );
}

#[test]
fn broken_messages_are_refused() {
    let fault = |xml: &str| Message::parse(xml.into()).unwrap_err();
    assert!(matches!(fault("<rpc-reply>\n <ok></rpc-reply>"), Fault::Xml { line: 2, column: 6, .. }));
    assert!(fault("<rpc-reply><data><a>").to_string().contains("ends inside"));
    assert!(fault("<!DOCTYPE x><rpc-reply/>").to_string().contains("DTD"));
    assert!(fault("<html/>").to_string().contains("<html> is not a NETCONF message"));
}

#[test]
fn a_declared_encoding_is_followed() {
    let reply = parse_reply(
        &b"<?xml version='1.0' encoding='ISO-8859-1'?><rpc-reply><data>Z\xFCrich</data></rpc-reply>"[..],
    );
    assert_eq!(reply.as_str(), "<rpc-reply><data>Zürich</data></rpc-reply>");
}
