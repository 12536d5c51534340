//! The rpcs and actions of the user's model (RFC 7950 §7.14 and §7.15).

use std::sync::Arc;

use netconf_runtime::path::Step;
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::schema::{Node, NodeKind};
use netconf_runtime::xml::{self, Element, Mode, Nested, Writer};
use netconf_runtime::{InstanceId, Tree, fill_defaults};
use tokio::task::JoinSet;

use super::{Admitted, OK, Request, is_action};
use crate::datastores::Store;
use crate::device::Device;
use crate::hooks::{Pending, Requester, guarded, panicked};
use crate::peer::Peer;
use crate::read::Read;
use crate::refusal::{Outcome, Refusal};
use crate::tree::exists;

pub async fn call(
    device: &Arc<Device>,
    peer: &Arc<Peer>,
    admitted: Admitted,
    node: Option<&'static Node>,
    operation: Element,
) -> Outcome<String> {
    let (requester, is_large) = (peer.clone(), admitted.is_large());
    let start = move |device: &Arc<Device>| {
        let pending = begin(&Request::new(device, &requester, &admitted)?, node, &operation)?;
        Ok((pending, admitted))
    };
    // The handler has the input, so the request keeps its memory.
    let (pending, _admitted) = device.run_read(peer, is_large, start).await?.0;
    // In a task of its own for the sake of a panic. It is aborted if the session is killed.
    let mut handler = JoinSet::new();
    handler.spawn(pending);
    let output = handler.join_next().await.and_then(Result::ok).ok_or_else(panicked)??;
    let xml = Writer::new().data(&InstanceId::default(), &*output).finish().map_err(Refusal::failed)?;
    Ok(if xml.is_empty() { OK.into() } else { xml })
}

fn begin(request: &Request<'_>, rpc: Option<&'static Node>, operation: &Element) -> Outcome<Pending> {
    let Request { device, access, .. } = request;
    let (node, parent, source) = match rpc {
        Some(node) => (node, InstanceId::default(), operation.reopen(request.source)?.detach()?),
        None if is_action(operation.name(), operation.namespace()) => {
            let action = find_action(request, operation)?;
            (action.node, action.parent, action.xml)
        }
        None => {
            return Err(not_supported(format_args!(
                "the server has no operation <{}> in the namespace {:?}",
                operation.name(),
                operation.namespace()
            )));
        }
    };
    request.authorize(&[parent.steps(), &[Step::new(node)]].concat())?;
    let handler = device.hooks.handler(node, &parent);
    let handler = handler
        .ok_or_else(|| not_supported(format_args!("the server has no handler for {}", node.name())))?;

    let empty = Tree::of(node.input().expect("an rpc or action has an input"));
    let mut input = xml::read_into(empty, &source, Mode::Strict)?.data;

    // RFC 8342 §6.1: constraints and parents are those of operational. Providers are asked only if need be.
    let mut around = request.stores.intended.model.clone();
    let judge = |around: &Tree| {
        let validator = device.settings.validator().against(around);
        if parent.is_root() { validator.validate(&input) } else { validator.at(&parent).validate(&input) }
    };

    if !exists(&around, &parent) || judge(&around).is_err() {
        around = Read::new(Store::Operational, &device.settings)
            .to_forest(device, &request.stores, access)?
            .model
            .clone();
        if !exists(&around, &parent) {
            return Err(Refusal::new(ErrorTag::DataMissing, "there is no such node to act on").at(&parent));
        }
        judge(&around)?;
    }
    fill_defaults(&mut input)?;
    guarded(|| (handler.begin)(&input, &parent, Requester::new(device, request.peer)))
}

/// Follows the one path inside `<action>` to the action's own element.
fn find_action(request: &Request<'_>, operation: &Element) -> Outcome<Nested> {
    let unknown = |name, cause| Refusal::new(ErrorTag::UnknownElement, cause).element(name);
    let top = match operation.children() {
        [top] => top,
        [] => {
            return Err(
                Refusal::new(ErrorTag::MissingElement, "the request names no action").element("action")
            );
        }
        [_, second, ..] => return Err(unknown(second.name(), "a request holds one action")),
    };
    let found =
        Nested::find(&mut top.reopen(request.source)?, request.device.model.schemas.model, Mode::Strict)?;
    match found {
        Some(found) if found.node.kind() == NodeKind::Action => Ok(found),
        other => {
            Err(unknown(other.map_or(top.name(), |it| it.node.name()), "the model has no such action there"))
        }
    }
}

fn not_supported(message: std::fmt::Arguments<'_>) -> Refusal {
    Refusal::protocol(ErrorTag::OperationNotSupported, message)
}
