//! A field that inference calls safe never races.

use prfjc_soundness::try_inference;

#[test]
fn fields_that_are_inferred_safe_do_not_race() {
    let report = try_inference(0..60).unwrap();
    assert!(report.failures.is_empty(), "{report}");
    // Both kinds have to occur. How many fields are seen to race depends on the schedule.
    assert!(report.racing_fields > 0 && report.safe_fields > 100, "{report}");
}
