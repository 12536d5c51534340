//! Filling and trimming defaults, and the nodes that a false `when` removes.

use netconf_runtime::{InstanceId, Validator, fill_defaults, trim_defaults, validate, xml};
use netconf_suite::random::Random;
use netconf_suite::rules::Root;
use netconf_suite::yanglint::Yanglint;

use crate::{Model, rules};

fn short(paths: Vec<InstanceId>) -> Vec<String> {
    paths.iter().map(|path| format!("{path:#}")).collect()
}

fn filled(root: &Root) -> Root {
    let mut root = root.clone();
    fill_defaults(&mut root).unwrap();
    root
}

#[test]
fn filling_gives_what_yanglint_reports_and_trimming_loses_nothing() {
    let mut compared = 0;
    for seed in 0..400 {
        let root: Root = Random::new(seed).density(0.35).entries(2).hook(crate::verdicts::careless).tree();
        if validate(&root).is_err() || compared == 60 {
            continue;
        }
        let text = xml::to_string(&root).unwrap() + "\n";
        let theirs = Yanglint::of("rules").convert_with(&["-d", "all"], text, "config", "xml").unwrap();
        assert_eq!(filled(&root), xml::from_slice(theirs.as_bytes()).unwrap(), "seed {seed}");
        let mut trimmed = filled(&root);
        trim_defaults(&mut trimmed);
        assert_eq!(filled(&trimmed), filled(&root), "seed {seed}");
        compared += 1;
    }
    assert_eq!(compared, 60);
}

#[test]
fn state_gets_its_defaults_on_request() {
    let before = rules::<Root>("<clock><poll>2</poll></clock>");
    let mut filled = before.clone();
    Validator::new().with_state().fill_defaults(&mut filled).unwrap();
    let paths = netconf_runtime::edit::changes(&before, &filled)
        .unwrap()
        .into_iter()
        .map(|change| change.path)
        .collect();
    assert_eq!(short(paths), ["/clock/retry[.='1']", "/clock/retry[.='2']", "/clock/alarm", "/clock/offset"]);
}

#[test]
fn trimming_keeps_a_case_selected() {
    for (before, after) in [
        ("<poll>4</poll><retry>1</retry><retry>2</retry>", ""),
        ("<poll>4</poll><retry>2</retry><retry>1</retry>", "<retry>2</retry><retry>1</retry>"),
        ("<zone>2</zone><drift><ppm>3</ppm></drift>", "<zone>2</zone>"),
        ("<drift><ppm>3</ppm></drift>", "<drift><ppm>3</ppm></drift>"),
        ("<zone>2</zone><drift><ppm>1</ppm></drift>", "<drift><ppm>1</ppm></drift>"),
    ] {
        let mut root: Root = rules(&format!("<clock>{before}</clock>"));
        trim_defaults(&mut root);
        assert_eq!(root, rules(&format!("<clock>{after}</clock>")));
    }
}

#[test]
fn a_false_when_takes_its_dependents_along() {
    let model = Model::new(
        "leaf on { type empty; }
         list a { when '../on'; key k; leaf k { type string; } }
         container b { leaf c { when '/a'; type string; } leaf d { when 'not(/a)'; type string; } }",
    );
    let rest = "<a><k>1</k></a><a><k>2</k></a><b><c/><d/></b>";
    assert_eq!(short(Validator::new().false_whens(&model.read(rest)).unwrap()), ["/a", "/b/c"]);
    assert_eq!(short(Validator::new().false_whens(&model.read(&format!("<on/>{rest}"))).unwrap()), ["/b/d"]);
}
