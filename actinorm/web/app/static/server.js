// Talks to actinorm. `work` has an AbortSignal and a function that shows progress.

const POLL_MS = 120;
const GONE = "actinorm does not answer. Start it again with the command actinorm app.";

// A refusal has one line, and names the fields that could mend it.
export class Refusal extends Error {
  constructor(line, missing = []) {
    super(line);
    this.missing = missing;
  }
}

export async function ask(address, method = "GET", content = undefined) {
  const reply = await fetch(address, { method, body: JSON.stringify(content) }).catch(() => {
    throw new Refusal(GONE);
  });
  if (!reply.ok) throw new Refusal(await reply.text());
  return reply.json();
}

// fetch cannot report an upload's progress.
export function upload(file, work, share) {
  work.signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", `uploads?${new URLSearchParams({ name: file.name })}`);
    request.upload.onprogress = (event) => work.show(`Copying ${file.name}`, share(event.loaded / event.total));
    request.onload = () =>
      request.status === 200 ? resolve({ ...JSON.parse(request.responseText), ownName: file.name }) : reject(new Refusal(request.responseText));
    request.onerror = () =>
      reject(new Refusal(`${file.name} could not be copied. Drop files, not a folder, and check that the disk has room and that actinorm still runs.`));
    request.onabort = () => reject(work.signal.reason);
    work.signal.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}

export async function runJob(order, work) {
  work.show("Working");
  const { key, inputs } = await ask("jobs", "POST", order);
  const address = `jobs/${key}`;
  for (let waitMs = 15; ; waitMs = Math.min(1.5 * waitMs, POLL_MS)) {
    await new Promise((resolve) => setTimeout(resolve, waitMs));
    const isCancelled = work.signal.aborted;
    const job = await ask(address, isCancelled ? "DELETE" : "GET");
    if (isCancelled) throw work.signal.reason;
    if (job.state === "done") return { ...job, address, inputs };
    if (job.state === "refused") throw new Refusal(job.error, job.missing);
    const hasRead = job.done === 1 && job.task.startsWith("Reading");
    work.show(hasRead ? "Measuring" : (job.task ?? "Working"), job.done < 1 ? job.done : undefined);
  }
}
