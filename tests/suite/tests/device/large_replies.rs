//! A large reply is decoded while it arrives. Whatever is in it, that gives what reading it whole would.

use netconf_runtime::protocol::Fault;
use netconf_runtime::{Error, Filter, Reply, Session, Typed, xml};
use netconf_suite::lab_device::{self, Root};

use crate::scripted::{trickle, trickling};

/// About 600 kB.
const RULES: usize = 1500;
const START: &str = "<rpc-reply xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'>";

/// Every rule has this note, and `late` stands near the end.
fn reply(note: &str, late: &str) -> String {
    let rule = |number: usize| {
        let (late, padding) = (if number == RULES - 2 { late } else { "" }, " ".repeat(350 + number % 7));
        format!("<l:rule><l:name>r{number}</l:name>{late}<l:note>{note}</l:note></l:rule>\r\n{padding}")
    };
    let rules: String = (0..RULES).map(rule).collect();
    format!("{START}<data><l:lab xmlns:l='urn:example:lab'>{rules}</l:lab></data></rpc-reply>")
}

async fn get(message: impl Into<Vec<u8>>) -> Result<Reply<Root>, Error> {
    let device = trickling(vec![[message.into(), b"]]>]]>".into()].concat()], 5000).await;
    device.get(lab_device::root()).await
}

fn notes(root: &Root) -> Vec<&str> {
    root.lab.rule.iter().filter_map(|rule| rule.note.as_deref()).collect()
}

#[tokio::test]
async fn its_text_is_the_same_wherever_it_is_cut() {
    let (tags, spaces) = ("<a>".repeat(300), " ".repeat(900));
    for (written, meant) in [
        ("Zürich &amp; Bern".to_owned(), "Zürich & Bern".to_owned()),
        (format!("a{spaces}<!---->b"), format!("a{spaces}b")),
        (format!("<![CDATA[{tags}]]>"), tags.clone()),
        (format!("a<!--{tags}-->b<?pi {tags}?>"), "ab".to_owned()),
    ] {
        let root = get(format!("a banner\n<?xml version='1.0'?>{}", reply(&written, ""))).await.unwrap();
        assert!(notes(&root.strict().unwrap()) == vec![&*meant; RULES], "{written}");
    }
}

#[tokio::test]
async fn its_findings_and_annotations_have_their_places() {
    let late = "<l:speed>9</l:speed><l:action xml:lang='en'>maybe</l:action>";
    let text = reply("é", late);
    let root = get(format!("<?xml version='1.0'?>\n{text}")).await.unwrap();
    let whole = xml::read::<Root>(text.as_bytes()).unwrap();
    assert_eq!((root.findings(), root.annotations()), (&whole.findings[..], &whole.annotations[..]));
    let position = root.findings()[0].position().unwrap();
    assert_eq!((root.findings().len(), position.line), (2, RULES - 1));
    assert_eq!(position.offset, text.find(late).unwrap());
    assert!(*root == whole.data);
}

#[tokio::test]
async fn an_error_or_a_warning_near_its_end_is_reported() {
    let said = |severity| {
        format!(
            "<rpc-error><error-tag>too-big</error-tag><error-severity>{severity}</error-severity></rpc-error>"
        )
    };
    let error = get(reply("n", &said("error"))).await.unwrap_err();
    assert!(matches!(error, Error::Device(_)), "{error}");
    let root = get(reply("n", &said("warning"))).await.unwrap();
    assert_eq!((root.warnings().len(), notes(&root).len()), (1, RULES));

    let junos =
        reply("n", "").replace("<rpc-reply ", "<rpc-reply xmlns:xnm='http://xml.juniper.net/xnm/1.1/xnm' ");
    let error = get(junos.replace("</data>", "</data><xnm:error><message>no</message></xnm:error>")).await;
    assert!(matches!(error, Err(Error::Device(_))));
}

#[tokio::test]
async fn its_encoding_is_obeyed() {
    // These two bytes are also a character in UTF-8.
    let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{}", reply("é", ""));
    assert!(notes(&get(latin).await.unwrap()) == ["Ã©"; RULES]);

    let mut damaged = reply("n", "").into_bytes();
    let last = damaged.windows(3).rposition(|bytes| bytes == b">n<").unwrap();
    damaged[last + 1] = 0xFF;
    let root = get(damaged).await.unwrap();
    assert_eq!((root.findings().len(), notes(&root).len()), (1, RULES - 1));
}

#[tokio::test]
async fn one_that_is_broken_or_too_large_is_an_error() {
    let error = get(reply("n", "</l:wrong>")).await.unwrap_err();
    assert!(error.to_string().contains(&format!("found </l:wrong> (line {}", RULES - 1)), "{error}");
    let text = reply("n", "");
    assert!(get(&text[..text.rfind("<l:rule>").unwrap()]).await.is_err());

    let hung_up = trickling(vec![text.clone()], 5000).await.get(lab_device::root()).await;
    assert!(matches!(hung_up, Err(Error::ConnectionLost { .. })));
    let options = Session::options().message_limit(text.len() - 1);
    let device = options.open(trickle(vec![text + "]]>]]>"], 5000)).await.unwrap();
    let error = device.get(lab_device::root()).await.unwrap_err();
    assert!(matches!(error, Error::Protocol { fault: Fault::TooLarge { .. }, .. }), "{error}");
}

#[tokio::test(start_paused = true)]
async fn every_kind_of_query_reads_it_and_a_paused_clock_stays() {
    let (text, started) = (reply("n", ""), tokio::time::Instant::now());
    let device = trickling(vec![text.clone() + "]]>]]>"; 4], 5000).await;
    let _timer = tokio::spawn(tokio::time::sleep(std::time::Duration::from_secs(1)));
    let whole: Root = xml::from_slice(text.as_bytes()).unwrap();
    assert!(*device.get(Filter::all().typed::<Root>()).await.unwrap() == whole);
    let tree = device.get(Filter::all().untyped(Root::schema())).await.unwrap();
    assert!(xml::to_string(&*tree).unwrap() == xml::to_string(&whole).unwrap());
    assert!(device.get(Filter::all()).await.unwrap().to_data::<Root>().unwrap() == whole);
    assert_eq!(device.get(lab_device::root().lab().rule(..).note()).await.unwrap().len(), RULES);
    assert!(started.elapsed().is_zero());
}
