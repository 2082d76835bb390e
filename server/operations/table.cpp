// Assembles the table of operations. The entries are in the files table_of_*.cpp.
#include "server/operations/table.hpp"

#include "server/operations/table_builder.hpp"

namespace heapgrade::operations {

std::span<const Operation> operations() {
  static const std::vector<Operation> all = [] {
    TableBuilder table;
    add_operations_on_work(table);
    add_operations_on_people(table);
    add_operations_on_grades(table);
    add_operations_on_course(table);
    add_operations_on_lms(table);
    return table.take();
  }();
  return all;
}

Answer invoke(course::Course& course, const course::Caller& caller, const Operation& operation,
              const Input& input) {
  return operation.answer(Call(course, caller, operation, input), input);
}

}  // namespace heapgrade::operations
