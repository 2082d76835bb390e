// A heapgrade plugin in C++: one stack of free blocks for each power of two.
//
//   c++ -std=c++20 -O2 -shared -fPIC -I grader/protocol/abi examples/size_classes.cpp -o size_classes.so
//   build/heapgrade grade malloc-64 size_classes.so
#include <array>
#include <bit>
#include <cstring>
#include <new>

#include "heapgrade_plugin.h"

namespace {

class SizeClasses {
 public:
  void attach(const heapgrade_host* host) { host_ = host; }

  void* allocate(size_t size) {
    if (size > host_->heap_limit) return nullptr;
    const auto order = static_cast<size_t>(std::bit_width(size + sizeof(Header) - 1));
    void* place = stacks_[order];
    if (place != nullptr) {
      stacks_[order] = stacks_[order]->next;
    } else {
      place = host_->sbrk(intptr_t{1} << order);
      if (reinterpret_cast<intptr_t>(place) == -1) return nullptr;
    }
    return new (place) Header{order, nullptr} + 1;
  }

  void release(void* payload) {
    if (payload == nullptr) return;
    Header* header = static_cast<Header*>(payload) - 1;
    header->next = stacks_[header->order];
    stacks_[header->order] = header;
  }

  void* resize(void* payload, size_t size) {
    if (payload == nullptr) return allocate(size);
    const size_t capacity = (size_t{1} << (static_cast<Header*>(payload) - 1)->order) - sizeof(Header);
    if (size <= capacity) return payload;
    void* moved = allocate(size);
    if (moved == nullptr) return nullptr;
    std::memcpy(moved, payload, capacity);
    release(payload);
    return moved;
  }

 private:
  struct Header {
    size_t order;
    Header* next;
  };

  const heapgrade_host* host_ = nullptr;
  std::array<Header*, 48> stacks_{};
};

SizeClasses heap;

}  // namespace

const heapgrade_plugin* heapgrade_plugin_entry() {
  static const heapgrade_plugin table = [] {
    heapgrade_plugin members{};
    members.abi_version = HEAPGRADE_ABI_VERSION;
    members.size = sizeof members;
    members.init = [](const heapgrade_host* host) {
      heap.attach(host);
      return 0;
    };
    members.allocate = [](size_t size) { return heap.allocate(size); };
    members.free = [](void* payload) { heap.release(payload); };
    members.reallocate = [](void* payload, size_t size) { return heap.resize(payload, size); };
    return members;
  }();
  return &table;
}
