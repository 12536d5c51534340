//! The rpcs and actions of the user's model (RFC 7950 §7.14 and §7.15).

use std::borrow::Cow;
use std::sync::Arc;

use netconf_runtime::__private::engine::requests::{Mode, detach, read_document, syntax};
use netconf_runtime::__private::engine::{self, Encoder, Kind, Name, Node, Predicate, Step};
use netconf_runtime::protocol::{ErrorTag, RawRpc};
use netconf_runtime::{InstanceId, Tree, Validator, fill_defaults};
use tokio::task::JoinSet;

use super::{OK, Request, is_action};
use crate::datastores::Store;
use crate::device::Device;
use crate::element::Element;
use crate::hooks::{Pending, Requester, guarded, panicked};
use crate::peer::Peer;
use crate::read::Read;
use crate::refusal::{Outcome, Refusal};
use crate::tree::Instance;

pub async fn call(
    device: &Arc<Device>,
    peer: &Arc<Peer>,
    rpc: &Arc<RawRpc>,
    node: Option<&'static Node>,
    operation: Element,
) -> Outcome<String> {
    let (peer, rpc) = (peer.clone(), rpc.clone());
    let is_large = rpc.as_str().len() > super::SMALL_REQUEST_BYTES;
    let begun = device
        .run(is_large, move |device| begin(&Request::new(device, &peer, rpc.as_str())?, node, &operation));
    let (node, pending) = begun.await?;
    // In a task of its own for the sake of a panic. It is aborted if the session is killed.
    let mut handler = JoinSet::new();
    handler.spawn(pending);
    let output = handler.join_next().await.and_then(Result::ok).ok_or_else(panicked)??;
    let xml = Encoder::default().finish(node.children[1], &*output).map_err(Refusal::failed)?;
    Ok(if xml.is_empty() { OK.into() } else { xml })
}

fn begin(
    request: &Request<'_>,
    rpc: Option<&'static Node>,
    operation: &Element,
) -> Outcome<(&'static Node, Pending)> {
    let Request { device, access, .. } = request;
    let (node, element, parent) = match rpc {
        Some(node) => (node, operation, InstanceId::default()),
        None if is_action(operation) => locate(operation, device.model.schemas[0].root(), Vec::new())?,
        None => {
            return Err(not_supported(format_args!(
                "the server has no operation <{}> in the namespace {:?}",
                operation.name, operation.namespace
            )));
        }
    };
    request.authorize(&[&parent.steps[..], &[Step::new(node)]].concat())?;
    let handler = device.hooks.handler(node, &parent);
    let handler =
        handler.ok_or_else(|| not_supported(format_args!("the server has no handler for {}", node.name)))?;

    let (input_node, mut input) = (node.children[0], Tree::of(node.children[0]));
    let source = detach(&mut element.reopen(request.source)?).map_err(syntax)?;
    read_document(&mut input, input_node, &source, Mode::Strict)?;

    // RFC 8342 §6.1: constraints and parents are those of operational. Providers are asked only if need be.
    let mut around = request.stores.intended.of_model().clone();
    let judge = |around: &Tree| {
        let validator = Validator::new().work_limit(device.settings.limits.validation_work).against(around);
        if parent.is_root() { validator.validate(&input) } else { validator.at(&parent).validate(&input) }
    };
    let is_there = |around: &Tree| Instance::root(around).has(&parent.steps);
    if !is_there(&around) || judge(&around).is_err() {
        around = Read::new(Store::Operational, &device.settings)
            .to_forest(device, &request.stores, access)?
            .of_model()
            .clone();
        if !is_there(&around) {
            return Err(Refusal::new(ErrorTag::DataMissing, "there is no such node to act on").at(&parent));
        }
        judge(&around)?;
    }
    fill_defaults(&mut input)?;
    Ok((node, guarded(|| (handler.begin)(&input, &parent, Requester::new(device, request.peer)))?))
}

/// Follows the one path inside `<action>` to the action's own element.
fn locate<'e>(
    element: &'e Element,
    node: &'static Node,
    mut steps: Vec<Step>,
) -> Outcome<(&'static Node, &'e Element, InstanceId)> {
    let names = |child: &Element, node: &Node| child.names(node.name, node.module.namespace);
    let mut others = element.children.iter().filter(|child| !node.keys().iter().any(|key| names(child, key)));
    let unknown = |child: &Element, cause| Refusal::new(ErrorTag::UnknownElement, cause).element(&child.name);
    let child = match (others.next(), others.next()) {
        (Some(only), None) => only,
        (_, Some(second)) => {
            return Err(unknown(second, "a request holds one action, and only the keys that lead to it"));
        }
        _ => {
            return Err(
                Refusal::new(ErrorTag::MissingElement, "the request names no action").element(&element.name)
            );
        }
    };
    if let Some(action) =
        node.operations.iter().find(|it| matches!(it.kind, Kind::Action) && names(child, it))
    {
        return Ok((action, child, InstanceId { steps }));
    }
    let is_parent =
        |it: &&&Node| matches!(it.kind, Kind::Container { .. } | Kind::List { .. }) && names(child, it);
    let next = *node
        .members
        .iter()
        .find(is_parent)
        .ok_or_else(|| unknown(child, "the model has no such action or node there"))?;
    let key = |key: &&'static Node| {
        let missing = || {
            Refusal::new(ErrorTag::MissingElement, format_args!("{} lacks its key", next.name))
                .element(key.name)
        };
        let (leaf, ty) = child.children.iter().find(|it| names(it, key)).zip(key.ty()).ok_or_else(missing)?;
        let value = engine::parse(ty, Cow::Borrowed(&leaf.text), &leaf.scope(key.schema()));
        let value = value
            .map_err(|cause| Refusal::new(ErrorTag::InvalidValue, key.discreet(cause)).element(key.name))?;
        Ok(Predicate::Key(Name::Node(key), value.into_owned()))
    };
    steps.push(Step {
        name: Name::Node(next),
        predicates: next.keys().iter().map(key).collect::<Outcome<_>>()?,
    });
    locate(child, next, steps)
}

fn not_supported(message: std::fmt::Arguments<'_>) -> Refusal {
    Refusal::protocol(ErrorTag::OperationNotSupported, message)
}
