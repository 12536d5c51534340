//! Which statement may stand where, and with what argument (RFC 7950 §14).

use netconf_syntax::name::is_identifier;

use super::mistakes;
use super::sources::Stmt;
use super::statement::Keyword::{self, *};
use super::statement::MAX_DEPTH;
use crate::error::Diagnostic;

/// Checks a statement and all below it. YANG 1.0 is held to the grammar of 1.1, with a warning.
pub fn check(parent: Stmt, yang_1_1: bool, warnings: &mut Vec<Diagnostic>) -> Result<(), Diagnostic> {
    check_argument(parent)?;
    let mut seen = 0u128;
    for child in parent.children() {
        let (outer, keyword) = (parent.keyword, child.keyword);
        if let Some(cause) = mistakes::find(parent, child) {
            warnings.push(child.diagnostic(format!("{child} {cause}")));
        }
        if matches!(
            keyword,
            Foreign | DenyAll | DenyWrite | MountPoint | MustIfFeature | PosixPattern | Secret
        ) {
            continue;
        }
        let name = keyword.name();
        if !allows(outer, keyword) {
            return Err(child.diagnostic(format!("\"{name}\" is not allowed in \"{}\"", outer.name())));
        }
        let repeated = seen & (1 << keyword as u32) != 0;
        seen |= 1 << keyword as u32;
        if repeated && matches!(keyword, Description | Reference | Contact | Organization) {
            warnings.push(child.diagnostic(format!("a second \"{name}\" is ignored")));
        } else if repeated && !repeats(outer, keyword) {
            return Err(child.diagnostic(format!("\"{name}\" is allowed only once in \"{}\"", outer.name())));
        }
        if !yang_1_1 && needs_1_1(parent, child, repeated) {
            warnings.push(
                child.diagnostic(format!("this \"{name}\" needs yang-version 1.1, and is read as such")),
            );
        }
        check(child, yang_1_1, warnings)?;
    }
    let required: &[Keyword] = match parent.keyword {
        Module => &[Namespace, Prefix],
        Submodule => &[BelongsTo],
        Import | BelongsTo => &[Prefix],
        Leaf | LeafList | Typedef | Annotation => &[Type],
        _ => return Ok(()),
    };
    match required.iter().find(|&&keyword| seen & (1 << keyword as u32) == 0) {
        Some(missing) => Err(parent.diagnostic(format!("{parent} has no \"{}\"", missing.name()))),
        None => Ok(()),
    }
}

fn allows(parent: Keyword, child: Keyword) -> bool {
    let top = matches!(parent, Module | Submodule);
    let data = parent.is_data();
    let amends = matches!(parent, Refine | Deviate);
    let scope =
        top || matches!(parent, Container | List | Grouping | Input | Output | Notification | Structure);
    let restriction = matches!(parent, Must | Range | Length | Pattern);
    let conditional = parent.is_node()
        || matches!(parent, Uses | Augment | AugmentStructure | Feature | Identity | Enum | Bit | Annotation);
    let defines = conditional || matches!(parent, Typedef | Grouping | Extension);
    match child {
        Description | Reference => {
            defines
                || top
                || restriction
                || matches!(parent, Import | Include | Revision | When | Refine | Deviation)
        }
        Status => defines,
        IfFeature => conditional || parent == Refine,
        Container | Leaf | LeafList | List | Choice | AnyData | AnyXml => {
            scope || matches!(parent, Choice | Case | Augment | AugmentStructure | YangData)
        }
        Uses => scope || matches!(parent, Case | Augment | AugmentStructure | YangData),
        Case => matches!(parent, Choice | Augment | AugmentStructure),
        Typedef | Grouping => scope || matches!(parent, Rpc | Action),
        Action => matches!(parent, Container | List | Grouping | Augment),
        Notification => top || matches!(parent, Container | List | Grouping | Augment),
        Input | Output => matches!(parent, Rpc | Action),
        Augment => top || parent == Uses,
        Refine => parent == Uses,
        When => data || matches!(parent, Case | Uses | Augment),
        Must => {
            (data && parent != Choice)
                || amends
                || matches!(parent, Input | Output | Notification | Structure)
        }
        Config => data || amends,
        Mandatory => amends || matches!(parent, Leaf | Choice | AnyData | AnyXml),
        Default => amends || matches!(parent, Leaf | LeafList | Choice | Typedef),
        MinElements | MaxElements => amends || matches!(parent, List | LeafList),
        OrderedBy => matches!(parent, List | LeafList),
        Presence => matches!(parent, Container | Refine),
        Key => parent == List,
        Unique => matches!(parent, List | Deviate),
        Type => matches!(parent, Leaf | LeafList | Typedef | Type | Deviate | Annotation),
        Units => matches!(parent, Leaf | LeafList | Typedef | Deviate | Annotation),
        Range | Length | Pattern | Enum | Bit | Path | FractionDigits | RequireInstance => parent == Type,
        Base => matches!(parent, Type | Identity),
        ErrorMessage | ErrorAppTag => restriction,
        Modifier => parent == Pattern,
        Value => parent == Enum,
        Position => parent == Bit,
        Deviate => parent == Deviation,
        Argument => parent == Extension,
        YinElement => parent == Argument,
        RevisionDate => matches!(parent, Import | Include),
        Prefix => matches!(parent, Module | Import | BelongsTo),
        Namespace => parent == Module,
        BelongsTo => parent == Submodule,
        Module | Submodule => false,
        _ => top,
    }
}

fn repeats(parent: Keyword, child: Keyword) -> bool {
    match child {
        Default => matches!(parent, LeafList | Refine | Deviate),
        Type => parent == Type,
        Augment | AugmentStructure | Annotation | Base | Bit | Deviate | Deviation | Enum | Extension => true,
        Feature | Grouping | Identity | IfFeature | Import | Include | Must | Pattern | Refine => true,
        Revision | Typedef | Unique | Uses => true,
        _ => child.is_node(),
    }
}

// RFC 7950 §1.1.
fn needs_1_1(parent: Stmt, child: Stmt, repeated: bool) -> bool {
    match child.keyword {
        Action | AnyData | Modifier => true,
        Notification => parent.parent.is_some(),
        Base => repeated,
        Enum | Bit => !repeated && !matches!(parent.text(), "enumeration" | "bits"),
        Choice => parent.keyword == Choice,
        Default => parent.keyword == LeafList,
        Must => matches!(parent.keyword, Input | Output | Notification),
        Description | Reference => matches!(parent.keyword, Import | Include),
        IfFeature => matches!(parent.keyword, Enum | Bit | Identity | Refine) || child.text().contains(' '),
        RequireInstance => parent.text() == "leafref",
        Type => parent.keyword == Type && matches!(child.text(), "empty" | "leafref"),
        _ => false,
    }
}

fn check_argument(statement: Stmt) -> Result<(), Diagnostic> {
    let text = statement.text();
    let (valid, expected) = match statement.keyword {
        Config | Mandatory | RequireInstance | YinElement => {
            (matches!(text, "true" | "false"), "true or false")
        }
        Status => (matches!(text, "current" | "deprecated" | "obsolete"), "current, deprecated or obsolete"),
        OrderedBy => (matches!(text, "user" | "system"), "user or system"),
        YangVersion => (matches!(text, "1" | "1.0" | "1.1"), "1 or 1.1"),
        Modifier => (text == "invert-match", "invert-match"),
        Deviate => (
            matches!(text, "not-supported" | "add" | "replace" | "delete"),
            "not-supported, add, replace or delete",
        ),
        MinElements | Position => (text.parse::<u32>().is_ok(), "a number from 0 to 4294967295"),
        MaxElements => (
            text == "unbounded" || text.parse::<u64>().is_ok_and(|n| n > 0),
            "a positive number or unbounded",
        ),
        Value => (text.parse::<i32>().is_ok(), "a 32-bit integer"),
        FractionDigits => (matches!(text.parse(), Ok(1..=18u8)), "a number from 1 to 18"),
        Enum | Namespace | YangData => (!text.trim().is_empty(), "some text"),
        Augment | AugmentStructure | Deviation | Refine => {
            let absolute = statement.parent().is_some_and(|parent| parent.keyword != Uses);
            let valid = text.trim_start().starts_with('/') == absolute
                && steps(text).count() <= MAX_DEPTH
                && steps(text).all(|step| step.splitn(2, ':').all(is_identifier));
            (valid, if absolute { "an absolute schema path" } else { "a relative schema path" })
        }
        Module | Submodule | Import | Include | Prefix | Typedef | Grouping | Feature | Identity | Bit
        | Extension | Annotation => (is_identifier(text), "an identifier"),
        keyword if keyword.is_node() => (is_identifier(text), "an identifier"),
        _ => return Ok(()),
    };
    if valid {
        Ok(())
    } else {
        Err(statement.diagnostic(format!("invalid {statement}: expected {expected}")))
    }
}

/// The steps of a schema node identifier (RFC 7950 §6.5), with their prefixes.
pub fn steps(path: &str) -> impl Iterator<Item = &str> {
    let path = path.trim();
    let path = path.strip_prefix('/').unwrap_or(path);
    path.strip_suffix('/').unwrap_or(path).split('/').map(str::trim)
}

/// A name without its prefix.
pub fn local(name: &str) -> &str {
    name.split_once(':').map_or(name, |(_, local)| local)
}
