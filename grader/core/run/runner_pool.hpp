// Starting a process and first touching its memory cost more than most traces do. So one submission's runners
// are started, and its heaps touched, while it compiles; and a heap is wiped and used again.
//
// A process plays one trace, once. Which of a heap's pages exist survives wiping, and a plugin could time
// that. So a heap that a hidden trace has used never goes to a public one, and none outlives its submission.
#pragma once

#include <deque>
#include <functional>
#include <mutex>
#include <span>

#include "grader/core/run/heap_memory.hpp"
#include "grader/core/run/runner_process.hpp"

namespace heapgrade {

// Safe to share between threads.
class RunnerPool {
 public:
  struct Heap {
    std::unique_ptr<HeapMemory> memory;
    uint64_t extent = 0;  // no page past this exists
    bool has_seen_hidden = false;
  };

  explicit RunnerPool(const Lab& lab) : lab_(lab) {}

  // Gets ready for these traces until `is_needed` says that it is time. The calling thread must outlive this.
  void prepare(std::span<const Trace> traces, unsigned threads, const std::function<bool()>& is_needed);

  // One that is waiting, or else a new one.
  std::unique_ptr<RunnerProcess> take_process(RunnerShape shape);

  // How far into its heap pages may exist before this trace starts. It depends on the trace alone.
  uint64_t reach_for(const Trace& trace) const;
  // All zeros, whether it is new or not.
  Heap take_heap(const Trace& trace);
  // Once its runner is dead.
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
