package org.pulsegate.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Runs numbered jobs side by side, a thread each. */
final class ParallelJobs {
  interface Job {
    void run(int number) throws IOException, InterruptedException;
  }

  private ParallelJobs() {}

  /** Returns when all have ended, or throws the first failure at once. */
  static void run(int count, Job job) throws IOException, InterruptedException {
    ExecutorService threads = Executors.newFixedThreadPool(count);
    CompletionService<Integer> ended = new ExecutorCompletionService<>(threads);
    List<Future<Integer>> jobs = new ArrayList<>();
    try {
      for (int i = 0; i < count; i++) {
        int number = i;
        jobs.add(
            ended.submit(
                () -> {
                  job.run(number);
                  return number;
                }));
      }
      for (int i = 0; i < count; i++) {
        ended.take().get();
      }
    } catch (ExecutionException e) {
      throw new IOException(
          e.getCause() instanceof IOException ? e.getCause().getMessage() : e.getMessage(), e);
    } finally {
      jobs.forEach(one -> one.cancel(true));
      threads.shutdown();
    }
  }
}
