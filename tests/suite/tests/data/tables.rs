//! Schema tables: a large one is in parts, and must mean what a small one does.

use netconf_codegen::{Builder, configure};
use netconf_runtime::schema::{Node, Property};
use netconf_runtime::{Schema, Tree, Validator, ViolationKind, validate, xml};
use netconf_suite::random::{Random, Rng};

mod large {
    netconf_runtime::include_yang!("large");
}

fn large_model() -> Builder {
    configure().all_modules_in("samples/large")
}

/// The text of a folder's table by itself, and beside a large module.
fn both_formats(folder: &str) -> [String; 2] {
    let tables =
        [configure(), large_model()].map(|it| it.all_modules_in(folder).embed_sources(true).to_table());
    let tables = tables.map(|table| table.unwrap().text);
    assert!(tables[0].starts_with("\nformat 1\n") && tables[1].starts_with("\nformat 2 "));
    tables
}

fn describe(node: &'static Node, lines: &mut Vec<String>) {
    let ty =
        node.ty().map(|ty| (ty.kind(), ty.members(), ty.range(), ty.patterns(), ty.labels(), ty.leafref()));
    let flags =
        [node.is_config(), node.is_mandatory(), node.is_secret(), node.is_key(), node.is_user_ordered()];
    let below = [Property::Default, Property::When, Property::DefaultDenyAll].map(|it| node.has_below(it));
    let conditions: Vec<_> = node.musts().chain(node.whens()).map(|it| it.to_string()).collect();
    let family = (node.parent(), node.keys(), node.data_children());
    lines.push(format!("{:?}", (node, node.kind(), ty, flags, below, conditions, family, node.defaults())));
    node.children().iter().chain(node.operations()).for_each(|child| describe(child, lines));
}

fn is_padding(node: &Node) -> bool {
    node.module().name() == "large"
}

fn description(schema: &Schema) -> Vec<String> {
    let modules = schema.modules().iter().filter(|module| module.name() != "large");
    let mut lines: Vec<_> = modules.map(|module| format!("{:?}", module.source())).collect();
    let tops = schema.root().children().iter().chain(schema.root().operations());
    tops.filter(|top| !is_padding(top)).for_each(|top| describe(top, &mut lines));
    lines
}

/// What the engine says of a document, and makes of it.
fn verdict(schema: &'static Schema, document: &str) -> (String, String) {
    let mut tree = xml::tree_from_slice(schema, document.as_bytes()).unwrap();
    let validator = Validator::new();
    let found = (validator.validate(&tree), validator.present_modules_only().validate(&tree));
    let found =
        format!("{found:?} {:?} {:?}", validator.false_whens(&tree), validator.fill_defaults(&mut tree));
    (found, xml::to_string(&tree).unwrap())
}

#[test]
fn table_in_parts_means_the_same() {
    for folder in ["yang/kinds", "yang/rules", "yang/awkward", "yang/unruly"] {
        let [whole, in_parts] = both_formats(folder);
        // A blank line makes it another table, which nothing has read before.
        let unread = Schema::from_trusted_table(format!("\n{in_parts}")).unwrap();
        let [whole, checked] = [whole, in_parts].map(|table| Schema::from_table(&table).unwrap());
        for seed in 0..5 {
            let mut data = Tree::new(whole);
            Random::new(seed).fill(&mut data);
            let document = xml::to_string(&data).unwrap();
            assert_eq!(verdict(unread, &document), verdict(whole, &document), "{folder}, seed {seed}");
        }
        assert_eq!(description(unread), description(whole), "{folder}");
        assert_eq!(description(checked), description(whole), "{folder}");
    }
}

#[test]
fn generated_code_finds_its_nodes_and_types_in_parts() {
    let mut root = large::Root::default();
    let port = &mut root.site.get_or_insert_default().d.c.b.d.c;
    assert_eq!(port.mtu_or_default(), 1500);
    port.speed = Some("auto".parse().unwrap());
    assert!(xml::to_string(&root).unwrap().contains("<d><c><b><d><c><speed>auto</speed>"));
    assert_eq!(large::root().site().d().c().b().d().c().mtu().to_string(), "/large:site/d/c/b/d/c/mtu");
    assert_eq!(Node::of::<large::rpc::Restart>().parent().unwrap().name(), "restart");
}

#[test]
fn constraints_hold_in_each_place_that_shares_a_part() {
    let mut tree = Tree::new(large::schema());
    for peer in ["a/a/a/a/a/peer[name='x']", "d/d/d/d/c/peer[name='x']", "d/d/d/d/c/peer[name='y']"] {
        tree.set(format!("/site/{peer}/address/port").as_str(), 830).unwrap();
    }
    let found = validate(&tree).unwrap_err();
    let found: Vec<_> = found.iter().map(|it| (it.kind(), format!("{:#}", it.path()))).collect();
    let expected = [
        (ViolationKind::NotUnique, "/site/d/d/d/d/c/peer[name='y']".to_owned()),
        (ViolationKind::MissingNode, "/site/owner/contact/name".to_owned()),
    ];
    assert_eq!(found, expected);
}

#[test]
fn table_that_would_fail_later_is_refused() {
    let small = |nodes: &str| format!("format 1\nmodule m urn:m m\ntype string\nroot\n{nodes}");
    let in_parts = large_model().to_table().unwrap().text;
    let changed = |old: &str, new: &str| in_parts.replacen(old, new, 1);
    for (table, cause) in [
        (small(" list l module=0 keys=0\n  unique 9"), "a unique of l names no leaf"),
        (small(" list l module=0 keys=1\n  container c"), "c cannot stand where it does in l"),
        (small(" choice c module=0\n  leaf l type=0"), "l cannot stand where it does in c"),
        (small(" container c module=0 part=0"), "nothing has the number 0"),
        (in_parts[..in_parts.len() / 2].into(), "not as long as it says"),
        (changed("size=1 holds=16", "size=2 holds=16"), "is not what"),
        (changed("size=1 holds=16", "size=1 holds=00"), "is not what"),
        (changed("type union 1 2", "type union 3 3"), "a union is a member of a union"),
        (changed("format 2", "format 3"), "generate it again"),
    ] {
        let error = Schema::from_table(&table).expect_err(cause).to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn table_with_a_wrong_digit_is_refused_or_works() {
    let table = large_model().to_table().unwrap().text.into_bytes();
    let digits: Vec<usize> = (0..table.len()).filter(|at| table[*at].is_ascii_digit()).collect();
    let (mut rng, mut refused) = (Rng::with_seed(1), 0);
    for _ in 0..200 {
        let mut changed = table.clone();
        changed[digits[rng.usize(..digits.len())]] = rng.u8(b'0'..=b'9');
        let Ok(schema) = Schema::from_table(str::from_utf8(&changed).unwrap()) else {
            refused += 1;
            continue;
        };
        for _ in 0..20 {
            let way_down =
                std::iter::successors(Some(schema.root()), |node| rng.choice(node.children()).copied());
            assert!(way_down.count() <= 10);
        }
    }
    assert!(refused > 100, "only {refused} were refused");
}
