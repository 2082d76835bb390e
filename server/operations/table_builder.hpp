// Builds an Operation from a handler, deriving its fields and schema from the request and result types.
#pragma once

#include "server/operations/table.hpp"

namespace heapgrade::operations {

class TableBuilder {
 public:
  template <class Request, class Result>
  void add(Handler<Request, Result> handler, Entry entry) {
    add(handler, Handler<Request, File>(), std::move(entry));
  }

  // Adds an operation for which `as_csv` runs instead of `handler` when the caller asks for CSV.
  template <class Request, class Result>
  void add(Handler<Request, Result> handler, Handler<Request, File> as_csv, Entry entry) {
    const auto answer = [handler, as_csv](const Call& call, const Input& input) -> Answer {
      const auto request = read_request<Request>(operation_of(handler), input);
      if (as_csv != nullptr && input.format() == "csv") return {as_csv(call, request)};
      if constexpr (std::is_constructible_v<decltype(Answer::result), Result>) {
        return {handler(call, request)};
      } else {
        return {to_value(handler(call, request))};
      }
    };
    Form form;
    Request().declare(form);
    if (course::ChangeOptions change_options; entry.plans) declare_change_options(form, change_options);
    operations_.push_back({std::move(entry), form.take_fields(), reinterpret_cast<AnyHandler>(handler),
                           shape_maker(static_cast<Result*>(nullptr)), answer});
  }

  std::vector<Operation> take() { return std::move(operations_); }

 private:
  using ShapeMaker = Shape (*)();

  template <class Result>
  static ShapeMaker shape_maker(Result* /*any*/) {
    return shape_of<Result>;
  }
  static ShapeMaker shape_maker(Awaited<ReportView>* /*any*/) { return shape_of<ReportView>; }
  static ShapeMaker shape_maker(Awaited<HeapView>* /*any*/) { return shape_of<HeapViewOutline>; }
  static ShapeMaker shape_maker(File* /*any*/) { return nullptr; }
  static ShapeMaker shape_maker(Metrics* /*any*/) { return nullptr; }

  std::vector<Operation> operations_;
};

void add_operations_on_work(TableBuilder& table);
void add_operations_on_people(TableBuilder& table);
void add_operations_on_grades(TableBuilder& table);
void add_operations_on_lms(TableBuilder& table);
void add_operations_on_course(TableBuilder& table);

}  // namespace heapgrade::operations
