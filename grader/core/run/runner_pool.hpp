// Prepares runners and heaps ahead of time. Starting a process and first touching its memory cost more than
// most traces do. So a submission's runners are started, and its heaps touched, while it compiles, and each
// heap is wiped and reused.
//
// A process plays one trace, once. Wiping does not change which of a heap's pages exist, and a plugin could
// detect that by timing. So a heap that a hidden trace has used never goes to a public trace, and no heap
// outlives its submission.
#pragma once

#include <deque>
#include <functional>
#include <mutex>
#include <span>

#include "grader/core/run/heap_memory.hpp"
#include "grader/core/run/runner_process.hpp"

namespace heapgrade {

// A RunnerPool is safe to share between threads.
class RunnerPool {
 public:
  struct Heap {
    std::unique_ptr<HeapMemory> memory;
    uint64_t extent = 0;  // no page past this exists
    bool has_seen_hidden = false;
  };

  explicit RunnerPool(const Lab& lab) : lab_(lab) {}

  // Starts runners and touches heaps for `traces`, until `is_needed` returns true. The calling thread must
  // outlive the pool, since a runner dies with the thread that started it.
  void prepare(std::span<const Trace> traces, unsigned threads, const std::function<bool()>& is_needed);

  // Returns a waiting process of this shape, or starts a new one.
  std::unique_ptr<RunnerProcess> take_process(RunnerShape shape);

  // Returns the offset up to which the heap given to `trace` may already have pages, left by warming or
  // reuse. It does not depend on which traces ran earlier.
  uint64_t reach_for(const Trace& trace) const;
  // Returns a heap that is all zeros, whether it is new or reused.
  Heap take_heap(const Trace& trace);
  // Takes back a heap for reuse. Its runner must be dead.
  void give_back(Heap heap);

  // Ends the processes that are left, and frees the heaps.
  void dismiss();

 private:
  Heap new_heap() const;
  void warm_heap_for(const Trace& trace, const std::function<bool()>& is_needed);

  const Lab& lab_;
  std::mutex mutex_;
  std::deque<std::unique_ptr<RunnerProcess>> processes_;
  std::vector<Heap> heaps_;
};

}  // namespace heapgrade
