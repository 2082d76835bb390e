// The libpq functions that heapgrade uses. The library is loaded when one of them is first called.
#pragma once

#include <libpq-fe.h>

#include "grader/base/late_library.hpp"

namespace heapgrade::store {

constexpr const char* kLibpq = "libpq.so.5";

HEAPGRADE_LATE(kLibpq, PQbackendPID);
HEAPGRADE_LATE(kLibpq, PQclear);
HEAPGRADE_LATE(kLibpq, PQconnectdbParams);
HEAPGRADE_LATE(kLibpq, PQconninfoFree);
HEAPGRADE_LATE(kLibpq, PQconninfoParse);
HEAPGRADE_LATE(kLibpq, PQconsumeInput);
HEAPGRADE_LATE(kLibpq, PQerrorMessage);
HEAPGRADE_LATE(kLibpq, PQexec);
HEAPGRADE_LATE(kLibpq, PQfinish);
HEAPGRADE_LATE(kLibpq, PQfname);
HEAPGRADE_LATE(kLibpq, PQfreemem);
HEAPGRADE_LATE(kLibpq, PQftype);
HEAPGRADE_LATE(kLibpq, PQgetResult);
HEAPGRADE_LATE(kLibpq, PQgetlength);
HEAPGRADE_LATE(kLibpq, PQgetvalue);
HEAPGRADE_LATE(kLibpq, PQnfields);
HEAPGRADE_LATE(kLibpq, PQnotifies);
HEAPGRADE_LATE(kLibpq, PQprepare);
HEAPGRADE_LATE(kLibpq, PQresultErrorField);
HEAPGRADE_LATE(kLibpq, PQresultStatus);
HEAPGRADE_LATE(kLibpq, PQsendQueryParams);
HEAPGRADE_LATE(kLibpq, PQsendQueryPrepared);
HEAPGRADE_LATE(kLibpq, PQsetNoticeProcessor);
HEAPGRADE_LATE(kLibpq, PQsetSingleRowMode);
HEAPGRADE_LATE(kLibpq, PQsocket);
HEAPGRADE_LATE(kLibpq, PQstatus);
HEAPGRADE_LATE(kLibpq, PQtransactionStatus);

}  // namespace heapgrade::store
