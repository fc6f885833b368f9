using System.Diagnostics.CodeAnalysis;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.Web.Serving;

/// <summary>
/// Lets only a few analyses work at once. One that has to wait for its reader gives up its turn meanwhile, so a slow
/// download holds up nobody else.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "It lasts as long as the program, and opens no wait handle.")]
internal sealed class Turns(int atOnce)
{
    /// <summary>
    /// An answer that waits for its reader keeps its memory. So each route has only this many answers open beyond those
    /// that may work. Further requests wait, but only for that route.
    /// </summary>
    private const int SpareAnswers = 3;

    private readonly SemaphoreSlim _working = new(atOnce);

    public Route For(Route analyse)
    {
        SemaphoreSlim open = new(atOnce + SpareAnswers);
        return context =>
        {
            open.Wait(context.RequestAborted);
            try
            {
                Work(analyse, context);
            }
            finally
            {
                open.Release();
            }
        };
    }

    private void Work(Route analyse, HttpContext context)
    {
        Stream body = context.Response.Body;
        using YieldingStream yielding = new(body, _working, context.RequestAborted);
        _working.Wait(context.RequestAborted);
        try
        {
            context.Response.Body = yielding;
            analyse(context);
        }
        finally
        {
            context.Response.Body = body;
            _working.Release();
        }
    }

    /// <summary>Its writer holds a turn before and after each call, also after one that fails.</summary>
    private sealed class YieldingStream(Stream body, SemaphoreSlim turn, CancellationToken readerLeft) : Stream
    {
        public override bool CanRead => false;

        public override bool CanSeek => false;

        public override bool CanWrite => true;

        public override long Length => throw new NotSupportedException();

        public override long Position
        {
            get => throw new NotSupportedException();
            set => throw new NotSupportedException();
        }

        public override void Write(byte[] buffer, int offset, int count) =>
            Finish(body.WriteAsync(buffer, offset, count, readerLeft));

        public override void Flush() => Finish(body.FlushAsync(readerLeft));

        public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();

        private void Finish(Task sending)
        {
            if (sending.IsCompletedSuccessfully)
            {
                return;
            }
            turn.Release();
            try
            {
                sending.GetAwaiter().GetResult();
            }
            finally
            {
                turn.Wait(CancellationToken.None);
            }
        }
    }
}
