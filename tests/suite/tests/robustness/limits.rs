//! docs/limits.md. The sizes are such that quadratic work or memory would break the caps.

use netconf_runtime::filter::XPathFilter;
use netconf_runtime::protocol::{Deframer, Framing, Message};
use netconf_runtime::transport::Ssh;
use netconf_runtime::{AnyData, Edit, Schema, Session, Typed, XPath, json, validate, xml};
use netconf_suite::fabric;
use netconf_suite::kinds::{self, Root};

use crate::{KINDS, NC, capped_tests, refused};

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inside + &close.repeat(depth)
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn in_anydata(content: &str) -> String {
    format!("<values {KINDS}><data>{content}</data></values>")
}

fn reply(content: &str) -> Result<Option<Message>, netconf_runtime::protocol::Fault> {
    Message::parse(format!("<rpc-reply>{content}</rpc-reply>").into_bytes())
}

/// Gives the text to each reader of XML.
fn all_refuse(text: &str, cause: &str) {
    refused(xml::read::<Root>(text.as_bytes()), cause);
    refused(Edit::from_xml(Root::schema(), text.as_bytes()), cause);
    refused(AnyData::from_xml(text), cause);
    refused(reply(&format!("<rpc-error><error-info>{text}</error-info></rpc-error>")), cause);
}

fn query(text: &str) -> Result<XPathFilter, impl ToString + std::fmt::Debug + use<>> {
    XPathFilter::new(&XPath::new(text), Root::schema())
}

fn load(body: &str) -> Result<netconf_codegen::Output, netconf_codegen::Error> {
    let folder = tempfile::tempdir().unwrap();
    let module = format!("module m {{ yang-version 1.1; namespace urn:m; prefix m; {body} }}");
    std::fs::write(folder.path().join("m.yang"), module).unwrap();
    let builder = netconf_codegen::configure().search_dir(folder.path()).module("m").out_dir(folder.path());
    builder.clone().generate()?;
    builder.to_table()
}

capped_tests! {
    fn xml_nesting() {
        let deepest = in_anydata(&nested("<a>", "", "</a>", 510));
        let root: Root = xml::from_slice(deepest.as_bytes()).unwrap();
        assert_eq!(xml::to_string(&root).unwrap().matches("<a").count(), 510);
        refused(json::to_string(&root), "more than 64 deep");
        all_refuse(&in_anydata(&"<a>".repeat(1_000_000)), "nested more than 512 deep");
    }

    fn json_nesting() {
        let document = |content: String| format!(r#"{{"kinds:values":{{"data":{content}}}}}"#);
        let deepest = document(nested(r#"{"a":"#, "1", "}", 254));
        let root: Root = json::from_slice(deepest.as_bytes()).unwrap();
        assert_eq!(json::to_string(&root).unwrap(), deepest);
        refused(json::read::<Root>(document("[".repeat(1_000_000)).as_bytes()), "more than 256 deep");
    }

    fn attributes_and_namespaces() {
        let element = |attributes: String| in_anydata(&format!("<a {attributes}/>"));
        let attributes = |count| element(numbered(count, |at| format!("a{at}='' ")));
        xml::from_slice::<Root>(attributes(4096).as_bytes()).unwrap();
        all_refuse(&attributes(50_000), "more than 4096 attributes");
        all_refuse(&element(numbered(50_000, |at| format!("xmlns:p{at}='u' "))), "more than 4096 namespace");
        all_refuse(&element(format!("xmlns='{}'", "u".repeat(1025))), "longer than 1024 bytes");
    }

    fn a_dtd_is_refused() {
        all_refuse(r#"<!DOCTYPE a [<!ENTITY e "e">]><a>&e;</a>"#, "DTD");
        refused(Message::parse("<!DOCTYPE hello><hello/>".into()), "DTD");
    }

    fn an_error_copies_only_the_declarations_that_it_uses() {
        let declarations = numbered(4000, |at| format!("xmlns:p{at}='{}' ", "u".repeat(1000)));
        let errors = "<rpc-error><error-path>/p3999:a</error-path><more/></rpc-error>".repeat(1000);
        let Ok(Some(Message::Reply(reply))) = reply(&format!("<all {declarations}>{errors}</all>")) else {
            panic!("not a reply")
        };
        assert_eq!(reply.errors()[999].path.as_ref().unwrap().prefixes.len(), 1);
    }

    fn findings_below_a_long_key() {
        let rule = |count| format!("<rule {KINDS}><name>{}</name>{}</rule>", "k".repeat(200_000), "<x/>".repeat(count));
        assert_eq!(xml::read::<Root>(rule(100).as_bytes()).unwrap().findings.len(), 100);
        refused(xml::read::<Root>(rule(10_000).as_bytes()), "more than 256 MiB");
    }

    fn framing_a_byte_at_a_time() {
        let feed = |mut deframer: Deframer, bytes: &[u8]| {
            bytes.chunks(1).try_for_each(|mut byte| deframer.next_message(&mut byte).map(drop))
        };
        let limited = |framing| Deframer::new(framing).message_limit(200_000);
        refused(feed(limited(Framing::EndOfMessage), &b"]]>]]".repeat(50_000)), "larger than 200000 bytes");
        refused(feed(limited(Framing::Chunked), &b"\n#1\nx".repeat(200_001)), "larger than 200000 bytes");
        refused(feed(limited(Framing::Chunked), &[b'x'; (1 << 20) + 1]), "no chunk header in 1048576 bytes");
        refused(feed(limited(Framing::Chunked), b"\n#4294967296\n"), "above 4294967295");
        // More than the cap is promised.
        feed(Deframer::new(Framing::Chunked), b"\n#4294967295\nx").unwrap();
    }

    fn lists_that_take_turns_in_an_edit() {
        const COUNT: usize = 25_000;
        let entries = |attributes: &str| {
            let entry = |list, at| format!("<{list} {KINDS} {attributes}><name>{at}</name></{list}>");
            numbered(COUNT, |at| entry("rule", at) + &entry("guest", at))
        };
        let mut root: Root = xml::from_slice(entries("").as_bytes()).unwrap();
        let edit = Edit::from_xml(Root::schema(), entries(&format!("{NC} nc:operation='delete'")).as_bytes());
        edit.unwrap().apply(&mut root).unwrap();
        assert_eq!(root, Root::default());
    }

    fn ancestors_that_an_edit_names_for_each_entry() {
        const COUNT: usize = 20_000;
        let (open, close) = (format!("<ports xmlns='urn:example:fabric' {NC}><port><name>p</name>"), "</port></ports>");
        let unit = |attributes: &str, at| format!("<unit {attributes}><id>{at}</id></unit>");
        let all = format!("{open}{}{close}", numbered(COUNT, |at| unit("", at)));
        let mut root: fabric::Root = xml::from_slice(all.as_bytes()).unwrap();
        let one_by_one = numbered(COUNT - 1, |at| format!("{open}{}{close}", unit("nc:operation='delete'", at)));
        Edit::from_xml(fabric::schema(), one_by_one.as_bytes()).unwrap().apply(&mut root).unwrap();
        assert_eq!(root, xml::from_slice(format!("{open}{}{close}", unit("", COUNT - 1)).as_bytes()).unwrap());
    }

    fn anydata_through_serde() {
        let read = |depth| {
            let content = (0..depth).fold(serde_json::json!(1), |inner, _| serde_json::json!({ "a": inner }));
            serde_json::from_value::<Root>(serde_json::json!({ "kinds:values": { "data": content } }))
        };
        read(128).unwrap();
        refused(read(129), "128");
    }

    fn much_mounted_data_in_an_edit() {
        let elements = format!("<a>{}</a>", "x".repeat(500)).repeat(20_000);
        let text = format!("<guest {KINDS}><name>g</name>{elements}</guest>");
        let mut root = Root::default();
        Edit::from_xml(Root::schema(), text.as_bytes()).unwrap().apply(&mut root).unwrap();
        assert!(root.guest.get("g").unwrap().mounted.as_ref().unwrap().as_xml().len() > elements.len());
    }

    fn xpath_nesting_and_work() {
        let mut root = Root::default();
        root.rule.extend((0..100).map(|at| kinds::Rule::new(at.to_string())));
        let text = |expression: &str| query(expression).unwrap().text(&root, 1_000_000);
        assert_eq!(text(&nested("not(", "1", ")", 50)).unwrap(), "true");
        refused(text(&nested("self::node()[0 or 1 and 1 = 1 < 2 + 1 * -count(", ".", ")]", 25)), "more than 128 deep");
        assert_eq!(text(&("1+".repeat(20_000) + "1")).unwrap(), "20001");
        refused(query(&"(".repeat(1_000_000)), "nested more than 50 deep");
        refused(query(&"a[".repeat(1_000_000)), "nested more than 50 deep");
        refused(text(&nested("//*[current() != ", ".", "]", 10).replace("//*", "ancestor-or-self::node()//*")), "1000000 steps");
        refused(text("re-match('a', '((a{99}){99}){99}')"), "too large");
        refused(text(&format!("re-match('a', '{}')", nested("[a-", "[b]", "]", 33))), "invalid");

        root.values.query = Some(XPath::new("(".repeat(1_000_000)));
        refused(validate(&root), "nested more than 50 deep");
    }

    fn yang_nesting_and_size() {
        let deepest = load(&nested("container c {", "leaf l { type int8; }", "}", 195)).unwrap();
        let (schema, text) = (Schema::from_table(&deepest.text).unwrap(), nested("<c>", "<l>1</l>", "</c>", 195));
        let tree = xml::tree_from_slice(schema, text.as_bytes()).unwrap();
        let mut copy = json::tree_from_slice(schema, b"{}").unwrap();
        Edit::from_xml(schema, text.as_bytes()).unwrap().apply(&mut copy).unwrap();
        assert!(validate(&tree).is_ok() && netconf_runtime::diff(&tree, &copy).is_empty());
        assert_eq!(json::tree_from_slice(schema, json::to_string(&tree).unwrap().as_bytes()).unwrap(), copy);

        refused(load(&"container c {".repeat(100_000)), "nested more than 200 deep");
        let warnings = load(&format!("container c {{ must '{}'; }}", "(".repeat(20_000))).unwrap().warnings;
        assert!(warnings[0].to_string().contains("nest"));
        let doubling = numbered(40, |at| format!("grouping g{at} {{ uses g{0}; uses g{0}; }}", at + 1));
        refused(load(&(doubling + "grouping g40; uses g0;")), "over 30000000 statements");
        refused(Schema::from_table(&numbered(2000, |at| " ".repeat(at) + "root\n")), "more than 512 deep");
    }

    fn loops_in_ssh_config() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("config");
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        for (text, cause) in [
            (format!("Include {}", file.display()), "nested more than 16 deep"),
            ("ProxyJump me@127.0.0.1".into(), "form a loop"),
        ] {
            std::fs::write(&file, text).unwrap();
            // Both are refused before anything is dialled.
            refused(runtime.block_on(Session::over(Ssh::new("me@127.0.0.1").isolated().config_file(&file))), cause);
        }
    }
}
