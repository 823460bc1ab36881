//! No call allocates.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use crate::reference::*;
use sparsact::{Effort, Method, Status};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call is passed on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn designing_analysing_and_steering_allocate_nothing() {
    let case = Case::quadrotor(2, 12);
    let problem = case.problem();
    let (mut workspace, mut schedule, mut inputs) = (workspace(&problem), [0; 48], [0.0; 48]);
    let feedback = sparsact::Feedback::new(problem);
    let (mut loop_workspace, mut gains) = (vec![0; feedback.workspace_size().unwrap()], [0.0; 576]);
    let mut bus = crate::bus::Bus::new(&mut Dice::new(1), (2, 2, 2), 2, 3);
    (bus.idle, bus.loss, bus.track) = (sparsact::Idle::Hold, vec![0.1; 4], vec![0]);
    let (lqg, mut bus_workspace) = (bus.lqg(), vec![0; bus.lqg().workspace_size().unwrap()]);
    let each = [lqg; 2];
    let mut loops = sparsact::Loops::new(&each, 4);
    loops.regular = true;
    let mut loops_workspace = vec![0; loops.workspace_size().unwrap()];
    let before = ALLOCATIONS.get();
    assert!(before > 0);
    assert!(
        sparsact::LoopsSolver::new(&loops, &fast(), &mut loops_workspace)
            .unwrap()
            .advance(u64::MAX)
    );
    sparsact::design_feedback(&feedback, &fast(), &mut schedule, &mut gains, &mut loop_workspace)
        .unwrap();
    let (flags, own_gains) = (&mut schedule[..12], &mut gains[..lqg.gains_length()]);
    sparsact::design_lqg(&lqg, &fast(), flags, own_gains, &mut bus_workspace).unwrap();
    for cost in COSTS {
        for method in
            [Method::NaiveGreedy, Method::SGreedy, Method::Mcmc, Method::Exact, Method::Auto]
        {
            let mut options = options(cost, method, Effort::Balanced);
            (options.bound, options.node_limit, options.iterations) = (true, 50, 50);
            sparsact::design(&problem, &options, &mut schedule, &mut workspace).unwrap();
        }
    }
    sparsact::analyze(&problem, &mut workspace).unwrap();
    let steering = sparsact::steer(
        &problem,
        &schedule,
        (&[1.0; 12], &[0.0; 12]),
        &mut inputs,
        None,
        &mut workspace,
    );
    assert_eq!((steering.unwrap().status, ALLOCATIONS.get()), (Status::Ok, before));
}
