#include "grader/core/run/runner_pool.hpp"

#include <algorithm>
#include <thread>
#include <utility>

namespace heapgrade {
namespace {

constexpr uint64_t kMegabyte = uint64_t{1} << 20;
constexpr uint64_t kLargestKept = 24 * kMegabyte;
constexpr uint64_t kMostKept = 128 * kMegabyte;
constexpr std::chrono::microseconds kPause{250};
// The number of waiting processes is limited, because each holds five descriptors.
constexpr size_t kMostWaiting = 40;

}  // namespace

void RunnerPool::prepare(std::span<const Trace> traces, unsigned threads,
                         const std::function<bool()>& is_needed) {
  std::vector<const Trace*> largest;
  for (const Trace& trace : traces) largest.push_back(&trace);
  std::ranges::stable_sort(largest, std::greater(), &Trace::peak_bytes);
  const size_t heaps = lab_.dump ? 0 : std::min<size_t>(threads, largest.size());
  // Starts one runner for each trace, or two in a lab that compares heap dumps, where the reference plays
  // too.
  const size_t processes = std::min(traces.size() * (lab_.dump ? 2 : 1), kMostWaiting);
  try {
    for (size_t n = 0; n < processes && !is_needed(); ++n) {
      auto process =
          std::make_unique<RunnerProcess>(lab_, RunnerShape{lab_.build.bits, lab_.dump.has_value()});
      if (n < heaps) warm_heap_for(*largest[n], is_needed);
      // Waits for this runner to start before starting the next, so as to leave a core free for the compiler.
      while (!process->is_waiting() && !is_needed()) std::this_thread::sleep_for(kPause);
      const std::scoped_lock lock(mutex_);
      processes_.push_back(std::move(process));
    }
  } catch (const std::runtime_error&) {
    dismiss();  // a scarce resource may suffice for one runner; any other fault will recur
  }
}

void RunnerPool::warm_heap_for(const Trace& trace, const std::function<bool()>& is_needed) {
  Heap heap = new_heap();
  const uint64_t wanted = std::min(trace.peak_bytes, reach_for(trace));
  for (uint64_t at = 0; at < wanted && !is_needed(); at += kMegabyte)
    heap.memory->touch({at, std::min(at + kMegabyte, wanted)});
  give_back(std::move(heap));
}

std::unique_ptr<RunnerProcess> RunnerPool::take_process(RunnerShape shape) {
  {
    const std::scoped_lock lock(mutex_);
    if (!processes_.empty() && processes_.front()->shape == shape) {
      auto process = std::move(processes_.front());
      processes_.pop_front();
      return process;
    }
  }
  return std::make_unique<RunnerProcess>(lab_, shape);
}

// Allows about four times the trace's peak bytes, within fixed caps. Reusing pages is not free: each must be
// wiped and searched for stray writes, which costs about an eighth as much as creating it.
uint64_t RunnerPool::reach_for(const Trace& trace) const {
  return std::min({4 * std::min(trace.peak_bytes, kLargestKept) + kMegabyte / 4, kLargestKept,
                   lab_.heap.limit, lab_.limits.resident_bytes / 8});
}

RunnerPool::Heap RunnerPool::new_heap() const {
  return {std::make_unique<HeapMemory>(HG_MARGIN + lab_.heap.limit + HG_MARGIN)};
}

RunnerPool::Heap RunnerPool::take_heap(const Trace& trace) {
  Heap heap;
  {
    const std::scoped_lock lock(mutex_);
    const auto worth = [&](const Heap& each) {
      const bool may_use =
          each.extent <= HG_MARGIN + reach_for(trace) && (trace.hidden || !each.has_seen_hidden);
      return may_use ? each.extent : 0;
    };
    if (const auto best = std::ranges::max_element(heaps_, {}, worth);
        best != heaps_.end() && worth(*best) > 0) {
      heap = std::move(*best);
      heaps_.erase(best);
    }
  }
  if (!heap.memory) heap = new_heap();
  if (heap.extent > 0) heap.memory->wipe();
  heap.has_seen_hidden = heap.has_seen_hidden || trace.hidden;
  return heap;
}

void RunnerPool::give_back(Heap heap) {
  const auto extent = heap.memory->extent();
  if (!extent || *extent > HG_MARGIN + kLargestKept) return;
  heap.extent = *extent;
  const std::scoped_lock lock(mutex_);
  uint64_t kept = heap.extent;
  for (const Heap& other : heaps_) kept += other.extent;
  if (kept <= kMostKept) heaps_.push_back(std::move(heap));
}

void RunnerPool::dismiss() {
  const std::scoped_lock lock(mutex_);
  processes_.clear();
  if (heaps_.empty()) return;
  try {
    std::thread([unwanted = std::exchange(heaps_, {})] {
    }).detach();                        // freeing is slow, and the score need not wait for it
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): they have been freed here instead
  }
}

}  // namespace heapgrade
