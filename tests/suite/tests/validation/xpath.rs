//! XPath itself. Expected values are the examples and rules of XPath 1.0 and RFC 7950 §10.

use netconf_runtime::filter::{FilterError, WORK_LIMIT, XPathFilter};
use netconf_runtime::{Typed, XPath};
use netconf_suite::random::Rng;
use netconf_suite::rules::Root;

use crate::{Model, rules};

fn data() -> Root {
    rules(
        "<values><ratio>0.50</ratio><text> a  b </text></values>
         <ports>
           <port><name>a</name><kind>optical</kind><slot>1</slot><duplex>half</duplex><flow>send</flow></port>
           <port><name>b</name><slot>2</slot><backup>a</backup><unit><id>1</id></unit><unit><id>2</id></unit></port>
           <port><name>c</name><slot>4</slot><unit><id>3</id></unit></port>
         </ports>",
    )
}

fn query(text: &str) -> Result<XPathFilter, FilterError> {
    XPathFilter::new(
        &XPath::new(text).with_prefix("p", "urn:example:rules").with_prefix("far", "urn:far"),
        Root::schema(),
    )
}

#[track_caller]
fn gives(cases: &[(&str, &str)]) {
    let data = data();
    for (text, expected) in cases {
        assert_eq!(query(text).unwrap().text(&data, WORK_LIMIT).unwrap(), *expected, "{text}");
    }
}

#[test]
fn numbers_and_operators() {
    gives(&[
        ("1 + 2 * 3 - 4 div 8", "6.5"),
        ("concat(5 mod 2, 5 mod -2, -5 mod 2, -5 mod -2)", "11-1-1"),
        ("concat(1 div 0, -1 div 0, 0 div 0, -0, --.5)", "Infinity-InfinityNaN00.5"),
        ("concat(round(2.5), round(-2.5), 1 div round(-0.2), round(0.49999999999999994))", "3-2-Infinity0"),
        ("concat(floor(-1.5), ceiling(-1.5), round(1 div 0))", "-2-1Infinity"),
        ("1000000 * 1000000 * 1000000 * 1000", "1000000000000000000000"),
        ("concat(number(' -1. '), number('1e3'), number('+1'), number(''), number(true()))", "-1NaNNaNNaN1"),
        ("3 > 2 > 1", "false"),
        ("1 = 1 or 1 = 2 and 1 = 2", "true"),
        (
            "concat('1.0' = 1, '1.0' = '1', 'a' = true(), '2' < '10', 0 div 0 != 0 div 0)",
            "truefalsetruetruetrue",
        ),
        ("concat(true() < 2, 2 > true(), div div div)", "truetrueNaN"),
    ]);
}

#[test]
fn strings() {
    gives(&[
        ("substring('12345', 1.5, 2.6)", "234"),
        ("substring('12345', 0, 3)", "12"),
        ("concat(substring('12345', 0 div 0, 3), substring('12345', 1, 0 div 0))", ""),
        ("substring('12345', -42, 1 div 0)", "12345"),
        ("substring('12345', -1 div 0, 1 div 0)", ""),
        ("concat(substring('é😀z', 2), string-length('é😀z'))", "😀z3"),
        ("concat(substring-before('1999/04/01', '/'), substring-after('1999/04/01', '19'))", "199999/04/01"),
        ("concat(translate('bar', 'abc', 'ABC'), translate('--aaa--', 'abca-', 'ABC'))", "BArAAA"),
        ("normalize-space(/values/text)", "a b"),
        (
            "concat(starts-with('ab', ''), contains('ab', 'ba'), boolean('0'), lang('en'))",
            "truefalsetruefalse",
        ),
        ("/values", "0.5 a  b "),
        (
            "concat(local-name(/*), name(/p:values), namespace-uri(/*), name(/))",
            "valuesp:valuesurn:example:rules",
        ),
    ]);
}

#[test]
fn node_sets() {
    gives(&[
        (
            "concat(//slot = 2, //slot != 2, //slot > 4, 4 > //slot, //none = //none, //none = false())",
            "truetruefalsetruefalsetrue",
        ),
        ("concat(//slot = //id, //slot < //id, //id > //port[3]/slot)", "truetruefalse"),
        ("concat(sum(//slot), count(//unit[1]), count((//unit)[1]), count(//unit/..))", "7212"),
        ("//port[last()]/name", "c"),
        ("//port[slot > 1][position() = 1]/name", "b"),
        ("//port[3]/preceding-sibling::*[1]/name", "b"),
        ("(//port[3]/preceding-sibling::*)[1]/name", "a"),
        ("//port[1]/following-sibling::port[2]/name", "c"),
        ("concat(//port[3]/preceding::id[1], //port[1]/following::id[3])", "23"),
        ("concat(local-name(//id/ancestor::*[2]), count(//id[. = 3]/ancestor-or-self::node()))", "port5"),
        ("(//slot | //name | //slot)[2]", "1"),
        ("count(//name[text() = 'b'] | //name/text())", "4"),
        ("count(//@* | //comment() | /far:ports | /.. | id('a') | /rules-more:*)", "0"),
        ("count(/p:*/self::ports/descendant-or-self::p:port/./name)", "3"),
        ("//port[string-length() = 3][number(slot) = 4]/name", "c"),
    ]);
}

#[test]
fn the_functions_of_yang() {
    gives(&[
        ("deref(//backup)/../slot", "1"),
        ("count(deref(//slot))", "0"),
        ("concat(enum-value(//duplex), enum-value(//slot))", "1NaN"),
        ("concat(bit-is-set(//flow, 'send'), bit-is-set(//flow, 'receive'))", "truefalse"),
        ("concat(derived-from(//kind, 'p:kind'), derived-from(//kind, 'p:optical'))", "truefalse"),
        (
            "concat(derived-from-or-self(//kind, 'p:optical'), derived-from(//kind, 'rules-more:wired'))",
            "truefalse",
        ),
        ("concat(//p:kind, //kind = 'p:optical', //kind = 'rules-more:optical')", "p:opticaltruefalse"),
        (r"concat(re-match('1.22.333', '\d{1,3}\.\d{1,3}\.\d{1,3}'), re-match('aaax', 'a*'))", "truefalse"),
        ("count(current()/ports)", "1"),
    ]);
}

#[test]
fn a_filter_selects_paths_in_what_is_stored() {
    let select = |text| query(text).unwrap().select(&data(), WORK_LIMIT);
    let paths: Vec<_> = select("//unit[id > 1] | /clock | //enabled | //backup/text()").unwrap();
    let paths: Vec<_> = paths.iter().map(|path| format!("{path:#}")).collect();
    let expected = ["[name='b']/backup", "[name='b']/unit[id='2']", "[name='c']/unit[id='3']"];
    assert_eq!(paths, expected.map(|rest| format!("/ports/port{rest}")));
    assert!(select("/").unwrap()[0].is_root());
    assert!(matches!(select("1"), Err(FilterError::Invalid(_))));
    assert!(matches!(select("/*[re-match(., '(')]"), Err(FilterError::Invalid(_))));
}

#[test]
fn bad_text_names_its_fault_and_place() {
    for (text, cause) in [
        ("/a[", "it ends too early, at character 4"),
        ("é = 'x", "a string never ends, at character 5"),
        ("/q:a", "\"q\""),
        ("cuont(a)", "did you mean \"count\""),
        ("count(1)", "count() needs a node-set"),
        ("not()", "not() cannot take 0 arguments"),
        ("$x", "no variable"),
        ("up::a", "no axis \"up\""),
    ] {
        let error = query(text).expect_err(text).to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn size_and_work_are_bounded() {
    let run = |text: &str| query(text)?.text(&data(), 1_000_000);
    for open in ["(", "a[", "not(", "-("] {
        assert!(run(&open.repeat(100_000)).unwrap_err().to_string().contains("nested more than 50"));
    }
    assert_eq!(run(&("1+".repeat(50_000) + "1")).unwrap(), "50001");
    assert_eq!(run(&("-".repeat(50_001) + "1")).unwrap(), "-1");
    assert_eq!(run(&("ports/../".repeat(20_000) + "values/ratio")).unwrap(), "0.5");
    let deep = "0 or 1 and 1 = 1 < 1 + 1 * -/*[".repeat(49) + "1" + &"]".repeat(49);
    let wide = "//*[count(ancestor::node()//*[".repeat(9) + "current()" + &"])]".repeat(9);
    for costly in [deep, wide] {
        assert!(matches!(run(&costly), Err(FilterError::TooCostly(_))), "{costly}");
    }
}

#[test]
fn no_text_panics() {
    let words = "/ // . .. * @ ( ) [ ] , | - = < and div port name p:* 1 .5 'a' ' é :: self text() last() \
                 current() count( deref( substring( re-match( following:: preceding:: string( $ :";
    let (words, data): (Vec<_>, _) = (words.split(' ').collect(), data());
    let (mut rng, mut evaluated) = (Rng::with_seed(1), 0);
    for _ in 0..60_000 {
        let text: String = (0..rng.usize(..7)).map(|_| words[rng.usize(..words.len())]).collect();
        evaluated += usize::from(query(&text).and_then(|query| query.text(&data, 10_000)).is_ok());
    }
    assert!(evaluated > 3000, "{evaluated}");
}

/// `or false()` hides an equality from the indexes, without changing what it means.
#[test]
fn an_index_finds_what_a_search_finds() {
    let model = Model::new(
        "identity base; identity x { base base; } identity y { base base; }
         list e {
           key 'a b';
           leaf a { type string; } leaf b { type uint8; } leaf i { type identityref { base base; } }
           leaf d { type decimal64 { fraction-digits 1; } } leaf-list l { type string; }
         }",
    );
    let entry = |n: usize| {
        let (a, b, i) = (["1", "01", "t:x", "2.0", "x"][n % 5], n / 5, ["x", "y"][n % 2]);
        format!("<e><a>{a}</a><b>{b}</b><i>{i}</i><d>{}</d><l>{}</l><l>t:y</l></e>", n % 3, n % 4)
    };
    let data = model.read(&(0..40).map(entry).collect::<String>());

    let count = |text: String| {
        XPathFilter::new(&XPath::new(format!("count({text})")), model.schema)
            .unwrap()
            .text(&data, u64::MAX)
            .unwrap()
    };
    let others = [
        "'1'", "'01'", "1", "2", "'t:x'", "'x'", "/e[3]/a", "/e[2]/i", "/e[3]/d", "/e[7]/l", "/e/b", "/none",
    ];
    for own in ["a", "b", "i", "d", "l", "i/text()", "*"] {
        for other in others {
            let searched = count(format!("/e[{own} = {other} or false()]"));
            assert_eq!(count(format!("/e[{own} = {other}][current()]")), searched, "{own} = {other}");
            assert_eq!(
                count(format!("/*[1][/e/{own} = {other}]")) == "1",
                searched != "0",
                "{own} = {other}"
            );
            let both = count(format!("/e[({own} = {other} and b = 1) or false()]"));
            assert_eq!(count(format!("/e[{other} = {own} and b = 1][current()]")), both, "{own} = {other}");
            assert_eq!(count(format!("/e[{own} = {other}][b = 1]")), both, "{own} = {other}");
            let any =
                format!("a = 'x' and b = 2 or a = '1' and b = 1 and {own} = {other} or b = 2 and a = 'x'");
            let first = |predicate: &str| count(format!("/e[{predicate}][1]/preceding-sibling::*"));
            assert_eq!(first(&any), first(&format!("{any} or false()")), "{any}");
        }
    }
}

#[test]
fn an_entry_is_found_by_its_keys_without_a_search() {
    let data: Root = rules(&format!(
        "<ports>{}</ports>",
        (0..2000).map(|n| format!("<port><name>{n}</name></port>")).collect::<String>()
    ));
    assert_eq!(query("/p:ports/p:port[p:name = '1234']").unwrap().select(&data, 50).unwrap().len(), 1);
    let several = query("/p:ports/p:port[p:name = '9' or p:name = 'none' or p:name = '7' or p:name = '9']");
    assert_eq!(several.unwrap().select(&data, 100).unwrap().len(), 2);
}

/// RFC 7950 §7.21.5.
#[test]
fn a_when_does_not_see_the_nodes_that_it_guards() {
    let model = Model::new(
        "grouping g { leaf x { type string; } leaf y { type string; } }
         container own { leaf-list a { when \"count(../a) = 1 and . = ''\"; type string; } }
         container used { uses g { when 'not(x | y)'; } }",
    );
    model.validate("<own><a>1</a><a>2</a></own><used><x>1</x><y>1</y></used>").unwrap();
}
