package org.pulsegate.persistence.db;

import jakarta.annotation.Priority;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import jakarta.transaction.HeuristicMixedException;
import jakarta.transaction.HeuristicRollbackException;
import jakarta.transaction.RollbackException;
import jakarta.transaction.SystemException;
import jakarta.transaction.Transactional;
import org.jspecify.annotations.Nullable;

/**
 * When a commit fails, the container throws a checked exception that no method declares. It would
 * pass every catch of RuntimeException, and end a worker's thread for good. These interceptors wrap
 * the container's own and make the exception unchecked. There is one for each transaction type that
 * can begin a transaction.
 */
final class CommitFailures {
  private CommitFailures() {}

  @Interceptor
  @Transactional
  @Priority(Interceptor.Priority.PLATFORM_BEFORE + 100)
  static class Required {
    @AroundInvoke
    @Nullable Object around(InvocationContext call) throws Exception {
      return proceed(call);
    }
  }

  @Interceptor
  @Transactional(Transactional.TxType.REQUIRES_NEW)
  @Priority(Interceptor.Priority.PLATFORM_BEFORE + 100)
  static class RequiresNew {
    @AroundInvoke
    @Nullable Object around(InvocationContext call) throws Exception {
      return proceed(call);
    }
  }

  private static @Nullable Object proceed(InvocationContext call) throws Exception {
    try {
      return call.proceed();
    } catch (RollbackException | HeuristicRollbackException e) {
      throw new IllegalStateException("the transaction was rolled back", e);
    } catch (HeuristicMixedException | SystemException e) {
      throw new IllegalStateException("whether the transaction was committed is not known", e);
    }
  }
}
