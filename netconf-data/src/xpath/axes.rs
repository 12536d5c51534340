//! Axes and node tests (XPath 1.0 §2.2 and §2.3).

use super::Outcome;
use super::accessible::{Accessible, Found};
use super::syntax::{Axis, Test, same_module};
use crate::cursor::{Content, Cursor};
use crate::schema::{Kind, Module};
use crate::value::Value;

type Home = Option<&'static Module>;

impl<'a> Accessible<'a> {
    /// Appends the nodes that pass the test, from the closest to the farthest.
    pub(super) fn axis(
        &mut self,
        axis: Axis,
        test: &Test,
        from: &Cursor<'a>,
        home: Home,
        found: &mut Found<'a>,
    ) -> Outcome<()> {
        self.spend(1)?;
        let passing = |node: &&Cursor<'a>| passes(test, node, home);
        match (axis, test) {
            (_, Test::Nothing) => {}
            (Axis::Child, Test::Name(module, name)) => self.named(from, *module, name, home, found)?,
            (Axis::Child, _) => {
                let mut children = Found::new();
                self.children(from, &mut children)?;
                found.extend(children.iter().filter(passing).cloned());
            }
            (Axis::Itself, _) => found.extend(Some(from).filter(passing).cloned()),
            (Axis::Parent, _) => found.extend(from.parent().filter(passing).cloned()),
            (Axis::Ancestor, _) => found.extend(from.lineage().skip(1).filter(passing).cloned()),
            (Axis::AncestorOrSelf, _) => found.extend(from.lineage().filter(passing).cloned()),
            (Axis::Descendant, _) => self.descendants(from, test, home, found)?,
            (Axis::DescendantOrSelf, _) => self.subtree(from, test, home, found)?,
            (Axis::FollowingSibling | Axis::PrecedingSibling, _) => {
                let siblings = self.siblings(from, test, home, axis == Axis::FollowingSibling)?;
                found.extend(siblings.iter().filter(passing).cloned());
            }
            (Axis::Following | Axis::Preceding, _) => {
                for ancestor in from.lineage() {
                    for sibling in &self.siblings(ancestor, &Test::Node, home, axis == Axis::Following)? {
                        let start = found.len();
                        self.subtree(sibling, test, home, found)?;
                        if axis == Axis::Preceding {
                            found[start..].reverse();
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// A name without a prefix is from the home module (RFC 7950 §6.4.1). Where that has no such
    /// node, authors mean the one that is there.
    pub(super) fn named(
        &mut self,
        parent: &Cursor<'a>,
        module: Option<&Module>,
        name: &str,
        home: Home,
        found: &mut Found<'a>,
    ) -> Outcome<()> {
        let wanted = module.or(home);
        let is_named =
            |it: &Module, its: &str| its == name && wanted.is_none_or(|wanted| same_module(wanted, it));
        // In a structure (RFC 8791), an absolute path may start at the structure's own children.
        if parent.parent().is_none()
            && let Some(structure) = self.graft.clone().filter(|it| matches!(it.node().kind, Kind::Structure))
            && structure.node().data_children().iter().any(|member| is_named(member.module, member.name))
        {
            return self.named(&structure, module, name, home, found);
        }
        let mut is_known = false;
        for member in
            parent.node().data_children().iter().filter(|member| is_named(member.module, member.name))
        {
            self.instances(parent, member, found)?;
            if wanted.is_some() {
                return Ok(());
            }
            is_known = true;
        }
        if let Some(graft) = self.grafted_on(parent)
            && graft.element().is_some_and(|element| is_named(element.module, element.name))
        {
            found.push(graft);
        } else if parent.node().omitted.iter().any(|(module, name)| is_named(module, name)) {
            self.unknown()?;
        } else if module.is_none() && home.is_some() {
            self.named(parent, None, name, None, found)?;
        } else if !is_known && (is_opaque(parent) || matches!(parent.node().kind, Kind::YangData)) {
            self.unknown()?;
        }
        Ok(())
    }

    pub(super) fn children(&mut self, parent: &Cursor<'a>, found: &mut Found<'a>) -> Outcome<()> {
        if !parent.node().omitted.is_empty() || is_opaque(parent) {
            self.unknown()?;
        }
        match parent.leaf_value() {
            Some(Value::Any(_)) | None => {}
            Some(value) if value.text().is_empty() => {}
            Some(_) => found.push(parent.child(parent.node(), parent.position(), Content::Text)),
        }
        let start = found.len();
        for member in parent.node().data_children() {
            self.instances(parent, member, found)?;
        }
        if let Some(graft) = self.grafted_on(parent) {
            found.push(graft);
            found[start..].sort_by(Cursor::order);
        }
        Ok(())
    }

    fn subtree(&mut self, top: &Cursor<'a>, test: &Test, home: Home, found: &mut Found<'a>) -> Outcome<()> {
        found.extend(passes(test, top, home).then(|| top.clone()));
        self.descendants(top, test, home, found)
    }

    fn descendants(
        &mut self,
        top: &Cursor<'a>,
        test: &Test,
        home: Home,
        found: &mut Found<'a>,
    ) -> Outcome<()> {
        if top.node().ty().is_some() && !matches!(test, Test::Node | Test::Text) {
            return Ok(());
        }
        let mut children = Found::new();
        self.children(top, &mut children)?;
        children.iter().try_for_each(|child| self.subtree(child, test, home, found))
    }

    fn siblings(&mut self, of: &Cursor<'a>, test: &Test, home: Home, following: bool) -> Outcome<Found<'a>> {
        let mut siblings = Found::new();
        if let Some(parent) = &of.parent() {
            self.axis(Axis::Child, test, parent, home, &mut siblings)?;
        }
        siblings.retain(|it| if following { it.order(of).is_gt() } else { it.order(of).is_lt() });
        if !following {
            siblings.reverse();
        }
        Ok(siblings)
    }
}

/// Whether it holds XML that the model does not describe.
pub fn is_opaque(node: &Cursor<'_>) -> bool {
    matches!(node.leaf_value(), Some(Value::Any(_)))
        || node.node().rest().is_some_and(|rest| node.field(rest).value().is_some())
}

fn passes(test: &Test, node: &Cursor<'_>, home: Home) -> bool {
    let is_from = |module: Home| {
        node.element().filter(|element| module.is_none_or(|module| same_module(module, element.module)))
    };
    match test {
        Test::Node => true,
        Test::Text => matches!(node.content(), Content::Text),
        Test::Element(module) => is_from(*module).is_some(),
        Test::Name(module, name) => is_from(*module).is_some_and(|element| {
            let is_at_home = || home.is_none_or(|home| same_module(home, element.module));
            *element.name == **name && (module.is_some() || is_at_home() || !element.has_namesake())
        }),
        Test::Nothing => false,
    }
}
