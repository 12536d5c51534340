//! Carrying the plans out.

use futures_util::{StreamExt, stream};
use netconf_runtime::client::{Fleet, Receipt, Transaction, TransactionError};

use super::Settings;
use super::report::{DeviceReport, Report};
use super::survey::Planned;
use crate::failure::Status;
use crate::interrupt::Interrupt;
use crate::terminal;

/// Best effort. An interrupt rolls back what is not confirmed yet, and starts no more.
pub async fn each(
    settings: &Settings,
    devices: Vec<Planned<'_>>,
    interrupt: &Interrupt,
) -> (Vec<DeviceReport>, Status) {
    let bar = &terminal::progress("Changing", Some(devices.len()));
    let change = async |device: Planned<'_>| {
        let result = transaction(settings, device, interrupt).commit().await;
        bar.inc(1);
        concluded(device.report, result)
    };
    let reports =
        stream::iter(devices).map(change).buffer_unordered(settings.concurrency().get()).collect().await;
    bar.finish_and_clear();
    judged(reports, interrupt)
}

/// All or nothing. Once the confirmations have begun, an interrupt no longer stops them.
pub async fn together(
    settings: &Settings,
    devices: Vec<Planned<'_>>,
    interrupt: &Interrupt,
) -> (Vec<DeviceReport>, Status) {
    let fleet: Fleet<_> =
        devices.into_iter().map(|device| (device.report, transaction(settings, device, interrupt))).collect();
    let report = fleet.concurrency(settings.concurrency().get()).all_or_nothing().await;
    let verdict = report.verdict();
    let reports = report.devices.into_iter().map(|(planned, result)| concluded(planned, result));
    let (reports, status) = judged(reports.collect(), interrupt);
    (reports, status.unless_split(verdict))
}

fn concluded(planned: &DeviceReport, result: Result<Receipt, TransactionError>) -> DeviceReport {
    let mut report = planned.clone();
    report.conclude(result.as_ref());
    report
}

fn judged(devices: Vec<DeviceReport>, interrupt: &Interrupt) -> (Vec<DeviceReport>, Status) {
    let report = Report { devices, ..Report::default() };
    let status = report.status(interrupt.has_come());
    (report.devices, status)
}

fn transaction<'a>(
    settings: &'a Settings,
    Planned { report, session, plan }: Planned<'a>,
    interrupt: &Interrupt,
) -> Transaction<'a> {
    let interrupt = interrupt.clone();
    let transaction =
        settings.transaction(session).plan(plan.clone()).interrupt_on(async move { interrupt.wait().await });
    match settings.verify {
        Some(_) if !plan.is_empty() => transaction.check(|_| settings.run_verify(&report.name)),
        _ => transaction,
    }
}
