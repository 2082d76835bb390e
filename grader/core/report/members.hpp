// Describes the report's structs for base/describe.hpp, with their members in JSON order.
#pragma once

#include "grader/base/describe.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade {

HEAPGRADE_DESCRIBE_AS("Location", SourceLocation, file, line, function);
template <>
inline constexpr Members<&SourceLocation::file, &SourceLocation::function> kOptionalMembers<SourceLocation>{};

HEAPGRADE_DESCRIBE(DiffRow, what, expected, actual);
template <>
inline constexpr Members<&DiffRow::what, &DiffRow::expected, &DiffRow::actual> kOptionalMembers<DiffRow>{};

HEAPGRADE_DESCRIBE(Failure, op, operation, message, diagnosis, location, callers, diff);
template <>
inline constexpr Members<&Failure::operation, &Failure::diagnosis, &Failure::callers, &Failure::diff>
    kOptionalMembers<Failure>{};

HEAPGRADE_DESCRIBE(Space, payload, tags, holes, unused_end);

HEAPGRADE_DESCRIBE(TraceResult, name, hidden, verdict, points, max_points, ops, utilization,
                   reference_utilization, heap_bytes, work, reference_work, cpu_ms, reference_cpu_ms, space,
                   failure, output, notes, flags);
template <>
inline constexpr Members<&TraceResult::output, &TraceResult::notes, &TraceResult::flags>
    kOptionalMembers<TraceResult>{};

HEAPGRADE_DESCRIBE(MinimalTrace, name, source, verdict, ops, text, failure, output);
template <>
inline constexpr Members<&MinimalTrace::source, &MinimalTrace::text, &MinimalTrace::output>
    kOptionalMembers<MinimalTrace>{};

HEAPGRADE_DESCRIBE(Suspect, file, line, function, trace, op, operation, reason, callers);
template <>
inline constexpr Members<&Suspect::callers> kOptionalMembers<Suspect>{};

HEAPGRADE_DESCRIBE(Advice, kind, message, points);

HEAPGRADE_DESCRIBE(PartChange, name, gain);
HEAPGRADE_DESCRIBE(Changes, id, score, parts, now_passing, now_failing);

HEAPGRADE_DESCRIBE(PassedOver, file, reason);

HEAPGRADE_DESCRIBE_AS("Part", PartScore, name, points, max_points, extra_credit, note);
template <>
inline constexpr Members<&PartScore::note> kOptionalMembers<PartScore>{};

HEAPGRADE_DESCRIBE(PublicScores, score, parts, traces);
template <>
inline constexpr Members<&PublicScores::parts, &PublicScores::traces> kOptionalMembers<PublicScores>{};

HEAPGRADE_DESCRIBE(Report, schema, id, lab, lab_version, toolchain, status, score, max_score, repeatable,
                   withheld, notes, flags, message, compiler_output, files, passed_over, parts, traces,
                   minimal_traces, suspects, explaining, advice, previous, feedback, public_only);
template <>
inline constexpr Members<&Report::id, &Report::lab_version, &Report::toolchain, &Report::score,
                         &Report::max_score, &Report::notes, &Report::flags, &Report::message,
                         &Report::compiler_output, &Report::files, &Report::passed_over, &Report::parts,
                         &Report::minimal_traces, &Report::suspects, &Report::advice>
    kOptionalMembers<Report>{};

}  // namespace heapgrade
